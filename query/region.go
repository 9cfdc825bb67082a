package query

import (
	"math"
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A Region is a set of places that a query can be confined to. Its methods are
// given a value for every axis of the index, in slices that they must not keep
// or change. A join calls them from several goroutines.
//
// If a Region also has the method Validate(dims int) error, as [Box] does, a query
// first calls that with the number of dimensions, and fails with its error.
type Region interface {
	// Relate says where the closed box from low to high lies. Across is always a
	// right answer, but the other two save work.
	Relate(low, high []float64) Relation
	// Contains reports whether the region holds a point.
	Contains(coords []float64) bool
}

// A Relation says where a box lies with respect to a [Region].
type Relation uint8

const (
	// Across means that the box may have points both in the region and out of it.
	Across Relation = iota
	// Outside means that no point of the box is in the region.
	Outside
	// Inside means that every point of the box is in the region.
	Inside
)

// A scope is where a query's results lie: the intersection of its regions. Those
// that are boxes become ranges, which the kernels and the sketches can test.
type scope struct {
	window    kernel.Window
	shapes    []Region
	low, high [storage.MaxDims]float64 // what is handed to the shapes
}

func (c *scope) reset() {
	c.window.Ranges, c.window.Wraps, c.shapes = c.window.Ranges[:0], false, c.shapes[:0]
}

// bounded reports whether there are ranges.
func (c *scope) bounded() bool { return len(c.window.Ranges) > 0 }

// everything reports whether the scope leaves nothing out.
func (c *scope) everything() bool { return len(c.window.Ranges)+len(c.shapes) == 0 }

func (c *scope) add(region Region, dims int) error {
	switch r := region.(type) {
	case nil:
		return invalid("the region is nil")
	case Box:
		return c.addBox(&r, dims)
	case *Box:
		if r == nil {
			return invalid("the region is a nil *Box")
		}
		return c.addBox(r, dims)
	case interface{ Validate(dims int) error }:
		if err := r.Validate(dims); err != nil {
			return err
		}
	}
	c.shapes = append(c.shapes, region)
	return nil
}

func (c *scope) addBox(box *Box, dims int) error {
	if err := box.Validate(dims); err != nil {
		return err
	}
	c.confine(box)
	return nil
}

// confine adds the ranges of a valid box.
func (c *scope) confine(box *Box) {
	w := &c.window
	for axis, low := range box.Min {
		if high := box.Max[axis]; !math.IsInf(low, -1) || !math.IsInf(high, 1) {
			w.Ranges = append(w.Ranges, kernel.Range{Axis: axis, Min: low, Max: high})
			w.Wraps = w.Wraps || low > high
		}
	}
}

// boxes returns a bit for each entry of n that may meet the scope, and one for
// each that lies within it.
func (c *scope) boxes(n *node) (meets, within uint32) {
	meets, within = c.window.Boxes(n.sides)
	meets &= n.used()
	for _, shape := range c.shapes {
		low, high := c.low[:len(n.sides)], c.high[:len(n.sides)]
		for rest := meets; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros32(rest)
			n.box(i, low, high)
			switch shape.Relate(low, high) {
			case Inside:
			case Outside:
				meets &^= 1 << i
			default:
				within &^= 1 << i
			}
		}
	}
	return meets, within & meets
}

// points clears the bit of each point of a leaf that is not in the scope.
func (c *scope) points(leaf *storage.Leaf, mask kernel.Mask) {
	if c.bounded() {
		c.window.Points(leaf.Columns, len(leaf.IDs), mask)
	}
	for _, shape := range c.shapes {
		coords := c.low[:len(leaf.Columns)/len(leaf.IDs)]
		for w, word := range mask {
			for ; word != 0; word &= word - 1 {
				if leaf.Coords(coords, 64*w+bits.TrailingZeros64(word)); !shape.Contains(coords) {
					mask[w] &^= word & -word
				}
			}
		}
	}
}
