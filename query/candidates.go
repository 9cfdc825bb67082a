package query

// A candidate is a measured point that has not been yielded.
type candidate struct {
	distance    float64
	id          uint64
	leaf, index uint32 // among the leaves read, and within that leaf
}

func (c *candidate) before(other *candidate) bool {
	return c.distance < other.distance || c.distance == other.distance && c.id < other.id
}

// maxSorted is the largest limit for which a sorted list beats a heap.
const maxSorted = 128

// candidates hands out points in order. For a small limit it is a sorted list
// that drops the rest, and whose last distance bounds the search. Otherwise it
// is a heap that keeps all.
type candidates struct {
	limit int
	items []candidate
	head  int // in a list, how many have been taken
}

func (c *candidates) reset(limit int) { c.limit, c.items, c.head = limit, c.items[:0], 0 }

func (c *candidates) any() bool { return c.head < len(c.items) }

func (c *candidates) first() *candidate { return &c.items[c.head] }

// add offers an item no farther than bound, and returns the new bound.
func (c *candidates) add(item candidate, bound float64) float64 {
	if len(c.items) < c.limit || c.limit > maxSorted {
		c.items = append(c.items, item)
	} else if !item.before(&c.items[c.limit-1]) {
		return bound
	}
	items := c.items
	i := len(items) - 1
	if c.limit > maxSorted {
		for ; i > 0 && item.before(&items[(i-1)/2]); i = (i - 1) / 2 {
			items[i] = items[(i-1)/2]
		}
		items[i] = item
		return bound
	}
	for ; i > 0 && item.before(&items[i-1]); i-- {
		items[i] = items[i-1]
	}
	items[i] = item
	if len(items) == c.limit {
		return items[len(items)-1].distance
	}
	return bound
}

func (c *candidates) take() candidate {
	first := c.items[c.head]
	if c.limit <= maxSorted {
		c.head++
		return first
	}
	items, last := c.items[:len(c.items)-1], c.items[len(c.items)-1]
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
	c.items[i], c.items = last, items
	return first
}
