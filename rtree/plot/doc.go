// Package plot draws an index as SVG or PNG: its points, boxes or shapes, the boxes
// of its leaves, and what a query reads and finds. It is the library behind "rtq plot".
package plot
