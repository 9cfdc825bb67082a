// Package prefix computes the leading bits of many curve indexes at once.
//
// It works on a batch of points in passes, each a short loop whose rounds are
// independent, so the processor overlaps them and has no branch to guess.
package prefix

import (
	"sync"

	"github.com/hortree/hortree/curve/internal/cube"
)

// Batch is the most points that one call takes.
const Batch = 128

// spreadBits is how many bits of a coordinate one look-up interleaves.
const spreadBits = 11

// An Encoder holds the tables for one curve. It is safe for concurrent use.
type Encoder struct {
	root   cube.Cube
	spread [1 << spreadBits]uint64 // bit i of the subscript moved to bit i·d
	steps  *steps                  // nil if a level does not fit in a byte
}

var encoders [cube.Morton + 1][cube.MaxDims + 1]struct {
	once    sync.Once
	encoder *Encoder
}

// For returns the encoder of a curve, which it builds on first use.
func For(rule cube.Rule, dims int) *Encoder {
	slot := &encoders[rule][dims]
	slot.once.Do(func() {
		e := &Encoder{root: cube.Root(rule, dims)}
		for v := 1; v < len(e.spread); v++ {
			e.spread[v] = e.spread[v>>1]<<dims | uint64(v&1)
		}
		if dims <= 8 && rule != cube.Morton {
			e.steps = newSteps(e.root)
		}
		slot.encoder = e
	})
	return slot.encoder
}

// Interleave adds one axis to paths. A path lists the corners of a point's
// cells, d bits a level, with the top level in the word's top bits. The axis's
// bits are the leading ones of coords; levels·d must not exceed 64.
func (e *Encoder) Interleave(paths, coords []uint64, axis, levels int) {
	d := e.root.Dims()
	coords = coords[:len(paths)]
	for done := 0; done < levels; done += spreadBits {
		n := min(spreadBits, levels-done)
		from, mask := uint(64-done-n), uint64(1)<<n-1
		// Multiplying spares the loop a second variable shift, which is slow on amd64.
		place := uint64(1) << (64 - (done+n)*d + axis)
		for i, x := range coords {
			paths[i] |= e.spread[x>>(from%64)&mask%(1<<spreadBits)] * place
		}
	}
}

// Index replaces each path by its index on the canonical curve, again from
// the word's top bit down. Only the first levels·d bits mean anything.
func (e *Encoder) Index(paths []uint64, levels int) {
	switch {
	case e.root.Rule() == cube.Morton:
	case e.steps != nil:
		e.steps.index(paths, levels*e.root.Dims())
	default:
		for i, path := range paths {
			paths[i] = walk(e.root, path, levels)
		}
	}
}

// walk turns one path into an index without tables.
func walk(c cube.Cube, path uint64, levels int) uint64 {
	d := uint(c.Dims())
	var index uint64
	for range levels - 1 {
		index = index<<d | uint64(c.Descend(uint32(path>>(64-d))))
		path <<= d
	}
	index = index<<d | uint64(c.Rank(uint32(path>>(64-d))))
	return index << (64 - uint(levels)*d)
}
