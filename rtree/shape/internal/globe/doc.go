// Package globe turns geometry whose edges go round the Earth into geometry whose
// edges are straight in longitude and latitude, which is all that searches know.
package globe
