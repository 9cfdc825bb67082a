//go:build !(amd64 || arm64) || purego

package kernel

import "github.com/hortree/hortree/rtree/shape/internal/geometry"

// The vector kernels are never called here.
const vector = false

func boxesVector(nodes []Node, b *geometry.Box) uint32         { return boxesPlain(nodes, b) }
func spansVector(run []geometry.Point, b *geometry.Box) uint32 { return spansPlain(run, b) }

func crossingsVector(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32) {
	return crossingsPlain(run, p)
}

func nearestVector(run []geometry.Point, p geometry.Point) float64 { return nearestPlain(run, p) }

// Prefetch does nothing, as Go has no way to ask for memory ahead.
func Prefetch([]byte) {}
