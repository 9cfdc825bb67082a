//go:build !amd64 || amd64.v3 || purego

package kernel

// arcsVector does nothing here. Where the compiler fuses products with sums, as on arm64,
// only package math itself gives its bits.
func arcsVector(*Place, []float64, []float64, []float64) bool { return false }
