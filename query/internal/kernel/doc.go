// Package kernel holds the inner loops of the searches. Each has an AVX2
// version and a plain Go twin, named with the suffix Plain, that gives the same
// bits. The twin runs on other processors and under the build tag purego.
//
// The twins wrap each product in a conversion, as in float64(x*y), so that the
// compiler cannot fuse it with an addition and round differently.
package kernel
