package query

import (
	"math"
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A scope is where a query's results lie: the intersection of its regions. Those
// that are boxes become ranges of the stored columns, which the kernels and the
// sketches can test.
type scope struct {
	layout
	window  kernel.Window
	regions []Region
	rims    []rim // asked only if no Refiner is
	ball    ball
	rough   bool // whether it lets through what only a Refiner can rule out

	low, high [storage.MaxDims]float64 // what is handed to the regions
}

func (c *scope) reset(t *Tree) {
	c.window.Ranges, c.window.Wraps, c.regions, c.rims = c.window.Ranges[:0], false, c.regions[:0], c.rims[:0]
	c.layout, c.ball.ruler, c.rough = t.layout, nil, false
}

// bounded reports whether there are ranges.
func (c *scope) bounded() bool { return len(c.window.Ranges) > 0 }

// everything reports whether the scope leaves nothing out.
func (c *scope) everything() bool {
	return len(c.window.Ranges)+len(c.regions) == 0 && c.ball.ruler == nil
}

func (c *scope) add(region Region, predicate Predicate) error {
	if predicate > Interiors {
		return invalid("unknown %v", predicate)
	}
	switch r := region.(type) {
	case nil:
		return invalid("the region is nil")
	case Box:
		return c.addBox(&r, predicate, c.layout)
	case *Box:
		if r == nil {
			return invalid("the region is a nil *Box")
		}
		return c.addBox(r, predicate, c.layout)
	case interface{ Validate(dims int) error }:
		if err := r.Validate(c.axes); err != nil {
			return err
		}
	}
	c.regions = append(c.regions, region)
	c.rough = c.rough || c.maxima > 0 || predicate == Covers || predicate == Interiors
	return nil
}

// addCondition adds the Region of [Options].
func (c *scope) addCondition(region Region) error {
	box, _ := region.(Box)
	if pointer, ok := region.(*Box); ok && pointer != nil {
		box = *pointer
	}
	if len(box.Min) == c.axes+c.maxima {
		return c.addBox(&box, Intersects, layout{axes: len(box.Min)}) // the columns, as if they were a point's
	}
	return c.add(region, Intersects)
}

// addBox adds a box over records whose columns are laid out as stored says.
func (c *scope) addBox(box *Box, predicate Predicate, stored layout) error {
	if err := box.Validate(stored.axes); err != nil {
		return err
	}
	inf := math.Inf(1)
	for axis, low := range box.Min {
		high := box.Max[axis]
		switch {
		case low == -inf && high == inf:
			continue
		case low > high && predicate == Covers:
			return invalid("nothing can cover a window that wraps round")
		case predicate == Covers:
			c.bound(axis, -inf, low)
			c.bound(axis+stored.maxima, high, inf)
		case stored.maxima == 0:
			c.bound(axis, low, high)
		case low > high:
			c.regions = append(c.regions, wrapped{axis, low, high, predicate == CoveredBy})
		case predicate == CoveredBy:
			c.bound(axis, low, inf)
			c.bound(axis+stored.maxima, -inf, high)
		default:
			c.bound(axis, -inf, high)
			c.bound(axis+stored.maxima, low, inf)
		}
		if predicate == Interiors {
			c.rims = append(c.rims, rim{axis, low, high})
		}
	}
	return nil
}

// bound adds a range on a column.
func (c *scope) bound(column int, low, high float64) {
	c.window.Ranges = append(c.window.Ranges, kernel.Range{Axis: column, Min: low, Max: high})
	c.window.Wraps = c.window.Wraps || low > high
}

// sharpen leaves out the records that only touch a window whose inside they must
// meet. That is not so of shapes, whose insides may lie on the rims of their boxes.
func (c *scope) sharpen() {
	for _, r := range c.rims {
		c.regions = append(c.regions, r)
	}
	c.rims = c.rims[:0]
}

// boxes returns a bit for each entry of n that may meet the scope, and one for
// each that lies within it.
func (c *scope) boxes(n *node) (meets, within uint32) {
	meets, within = c.window.Boxes(n.sides)
	if meets &= n.used(); c.ball.ruler != nil {
		meets, within = c.ball.boxes(n, meets, within)
	}
	for _, region := range c.regions {
		low, high := c.low[:len(n.sides)], c.high[:len(n.sides)]
		for rest := meets; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros32(rest)
			n.box(i, low, high)
			switch region.Relate(low[:c.axes], high[c.maxima:]) {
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

// points clears the bit of each record of a leaf that is not in the ranges and regions.
func (c *scope) points(leaf *storage.Leaf, mask kernel.Mask) {
	if c.bounded() {
		c.window.Points(leaf.Columns, len(leaf.IDs), mask)
	}
	for _, region := range c.regions {
		coords := c.low[:c.axes+c.maxima]
		for w, word := range mask {
			for ; word != 0; word &= word - 1 {
				if leaf.Coords(coords, 64*w+bits.TrailingZeros64(word)); !c.holds(region, coords) {
					mask[w] &^= word & -word
				}
			}
		}
	}
}

func (c *scope) holds(region Region, coords []float64) bool {
	if c.maxima == 0 {
		return region.Contains(coords)
	}
	if test, ok := region.(axisTest); ok {
		return test.admits(coords[:c.axes], coords[c.maxima:])
	}
	return region.Relate(coords[:c.axes], coords[c.maxima:]) != Outside
}
