//go:build !amd64.v3 && !purego

package kernel

// arcsVector sets all but the last 3 of the metres, or more, and returns true. It leaves
// NaN for an arc of more than about 7,400 km.
//
//go:noescape
func arcsVector(from *Place, metres, aparts, lats []float64) bool
