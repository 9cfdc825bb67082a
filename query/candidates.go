package query

import (
	"math"
	"slices"
)

// A candidate is a record that may be a result, and has not been yielded.
type candidate struct {
	distance float64
	id       uint64
	origin
}

// An origin says where a record is: among the leaves read, and within that leaf.
type origin struct{ leaf, index uint32 }

func (c *candidate) before(other *candidate) bool {
	return c.distance < other.distance || c.distance == other.distance && c.id < other.id
}

// upTo returns, in the same memory, the points that are no farther than bound.
func upTo(points []candidate, bound float64) []candidate {
	return slices.DeleteFunc(points, func(p candidate) bool { return !(p.distance <= bound) })
}

// maxListed is the most candidates that a search gathers before it yields any.
const maxListed = 1024

// candidates are the points that a search by distance has measured, and still wants.
// A short search sorts them when it has enough, and hands them over at its end. A
// long one hands over as it goes those that no unread leaf can precede.
type candidates struct {
	items  []candidate
	sorted int // how many items at the start are in order
	limit  int // how many are wanted
	held   int // so many items are kept until the end
	credit int // how many items release may look at, for the leaves since its last call
	sorter sorter
}

// reset prepares for k results, which may have to pass a filter, and may be
// confined to a radius.
func (c *candidates) reset(k int, filtered, confined bool) {
	c.items, c.sorted, c.limit, c.held, c.credit = c.items[:0], 0, k, maxListed, 0
	if filtered || k > maxListed {
		if c.limit = math.MaxInt; filtered || !confined {
			c.held = 0
		}
	}
}

// accept takes in the items that were appended. If there are then enough, it
// returns the last that is wanted.
func (c *candidates) accept() (last *candidate) {
	if len(c.items) < c.limit {
		return nil
	}
	return &c.list()[c.limit-1]
}

// list sorts the items, drops what is past the limit, and returns the rest.
func (c *candidates) list() []candidate {
	if c.sorted < len(c.items) {
		c.items = c.sorter.extend(c.items, c.sorted, c.limit)
		c.sorted = len(c.items)
	}
	return c.items
}

// due is called before each leaf, and reports whether to call release. That looks
// at every item, so when there are very many it waits for a few leaves.
func (c *candidates) due() bool {
	if len(c.items) <= c.held {
		return false
	}
	c.credit += maxListed
	return c.credit >= len(c.items)
}

// release removes the items that are nearer than a distance, and returns them in
// order. One just as far must wait, since a lower id may yet be found there.
func (c *candidates) release(distance float64) []candidate {
	items, end := c.items, len(c.items)
	for i := end - 1; i >= 0; i-- {
		if items[i].distance < distance {
			end--
			items[i], items[end] = items[end], items[i]
		}
	}
	c.items, c.credit = items[:end], 0
	return c.sorter.extend(items[end:], 0, math.MaxInt)
}
