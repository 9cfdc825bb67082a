//go:build (amd64 || arm64) && !purego

package kernel

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// Every arm64 processor has NEON.
var vector = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2

// constants are what the assembly loads, in its order.
var constants = [...]float64{Roundoff, Underflow, 4} //nolint:unused // Only the assembly does.

//go:noescape
func boxesVector(nodes []Node, b *geometry.Box) uint32

//go:noescape
func spansVector(run []geometry.Point, b *geometry.Box) uint32

//go:noescape
func crossingsVector(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32)

//go:noescape
func nearestVector(run []geometry.Point, p geometry.Point) float64

// Prefetch asks for the first 320 bytes of b to be brought into the cache. They need
// not exist.
//
//go:noescape
func Prefetch(b []byte)
