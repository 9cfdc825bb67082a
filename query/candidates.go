package query

import "slices"

// A candidate is a measured point that has not been yielded.
type candidate struct {
	distance float64
	id       uint64
	origin
}

// An origin says where a point is: among the leaves read, and within that leaf.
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

// candidates puts points in order. It starts as a list, which is sorted when it
// has more than the limit and at the end of the search. That is fastest, but
// gives no result before the last leaf is read. So a search that may be long uses
// a heap instead, from the start or once the list is long.
type candidates struct {
	items  []candidate
	limit  int // how many are wanted
	sorted int // how many items at the start are in the order of the list or heap
	heap   bool
	sorter sorter
}

func (c *candidates) reset(limit int, heap bool) {
	c.items, c.limit, c.sorted, c.heap = c.items[:0], limit, 0, heap
}

// accept takes in the items that were appended. If a list is then full, it
// returns the last item that is wanted.
func (c *candidates) accept() (last *candidate) {
	switch {
	case c.heap:
		for ; c.sorted < len(c.items); c.sorted++ {
			c.raise(c.sorted)
		}
	case len(c.items) >= c.limit:
		return &c.list()[c.limit-1]
	case len(c.items) > maxListed:
		c.list() // what is sorted is a heap too
		c.heap = true
	}
	return nil
}

// list sorts the list, drops what is past the limit, and returns the rest.
func (c *candidates) list() []candidate {
	if c.sorted < len(c.items) {
		c.items = c.sorter.extend(c.items, c.sorted, c.limit)
		c.sorted = len(c.items)
	}
	return c.items
}

func (c *candidates) raise(i int) {
	items, item := c.items, c.items[i]
	for ; i > 0 && item.before(&items[(i-1)/2]); i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = item
}

// pop removes the first item of the heap, and returns it as a list of one.
func (c *candidates) pop() []candidate {
	first, items, last := c.items[0], c.items[:len(c.items)-1], c.items[len(c.items)-1]
	i := 0
	for child := 1; child < len(items); child = 2*i + 1 {
		if child+1 < len(items) && items[child+1].before(&items[child]) {
			child++
		}
		if !items[child].before(&last) {
			break
		}
		items[i], i = items[child], child
	}
	c.items[i] = last
	popped := c.items[len(items):]
	popped[0], c.items, c.sorted = first, items, len(items)
	return popped
}
