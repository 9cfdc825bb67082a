// Package kernel holds the inner loops of the searches. Each has a version in
// assembly for AVX2 and one for NEON, named with the suffix Vector, and a plain Go
// twin, named with the suffix Plain, that gives the same bits. The twin runs on
// other processors and under the build tag purego. Read the twin first: the
// assembly is in the files of the same name, and follows it step by step.
//
// The twins wrap each product in a conversion, as in float64(x*y), so that the
// compiler cannot fuse it with an addition and round differently.
//
// On any Linux machine with qemu-user, this tests the NEON versions:
//
//	GOARCH=arm64 go test -exec qemu-aarch64 ./query/internal/kernel
package kernel
