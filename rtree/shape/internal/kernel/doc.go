// Package kernel holds the inner loops of the searches in a shape. Each has a
// version in assembly for AVX2 and one for NEON, named with the suffix Vector, and
// a plain Go twin, named with the suffix Plain, that gives the same bits. The twin
// runs on other processors, under the build tag purego, and on runs too short to
// fill a vector. Read the twin first.
//
// The twins wrap each product in a conversion, as in float64(x*y), so that the
// compiler cannot fuse it with an addition and round differently.
//
// The assembly takes a run's edges from its end, a vector at a time. The last
// vector starts at the run's first edge, and so may repeat some. No kernel reads
// outside its arguments.
package kernel
