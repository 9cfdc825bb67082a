package polygon

import (
	"cmp"
	"slices"
)

// A polygon is a binary tree. The top levels group its parts, the next ones the
// rings of each part, and the lowest halve each ring into ever shorter chains of
// consecutive edges.
//
// A point is tested by counting the edges that a ray from it crosses. Each node
// has a convex fence round its edges. A chain and its chord, the straight line
// from its last vertex back to its first, make a loop within that fence, and a
// ray from outside crosses a loop an even number of times. So for such a point
// the chord can stand in for the whole chain, and the search need only enter the
// nodes whose fences hold the point.

const (
	// leafEdges is the most edges in a chain that is not halved.
	leafEdges = 8
	// zigzag is how often a chain must be able to cross its own box before strips
	// are worth the time that they take to find.
	zigzag = 4
)

// A rule says how two subtrees combine.
type rule bool

const (
	evenOdd rule = false // their crossings add up
	union   rule = true  // a point is in if it is in either
)

// A node is a chain, or else a group of whole rings or parts.
type node struct {
	box
	chain  []point  // nil in a group
	halves *[2]node // nil in a leaf
	rule   rule
	// The box and the strips make the fence. The boxes of slanting spikes
	// overlap, and one point can be in thousands. Strips that run along a chain's
	// first and last spikes narrow its fence to a band or a wedge.
	strips [2]strip
}

// newChain returns the tree of a chain, and the length of the chain in steps along
// the axes.
func newChain(chain []point) (n node, length float64) {
	n.chain = chain
	edges := len(chain) - 1
	if edges <= leafEdges {
		n.box = boxOf(chain)
		for i, p := range chain[1:] {
			length += steps(chain[i], p)
		}
	} else {
		leaves := (edges + leafEdges - 1) / leafEdges
		middle := leaves / 2 * leafEdges
		first, firstLength := newChain(chain[:middle+1])
		second, secondLength := newChain(chain[middle:])
		n.halves, n.box, length = &[2]node{first, second}, first.join(second.box), firstLength+secondLength
	}
	if length >= zigzag*steps(n.min, n.max) {
		first, _ := longEdges(chain[:min(edges, leafEdges)+1])
		_, last := longEdges(chain[max(edges-leafEdges, 0):])
		n.strips[0] = newStrip(first, chain, n.box)
		n.strips[1] = newStrip(last, chain, n.box)
	}
	return n, length
}

// newGroup makes one tree of the trees of whole rings or parts.
func newGroup(members []node, r rule) node {
	if len(members) == 0 {
		return node{box: boxOf(nil)}
	}
	pointers := make([]*node, len(members))
	for i := range members {
		pointers[i] = &members[i]
	}
	return gather(pointers, r)
}

// gather halves the members across the axis on which their corners spread most.
func gather(members []*node, r rule) node {
	if len(members) == 1 {
		return *members[0]
	}
	corners := boxOf(nil)
	for _, m := range members {
		corners = corners.join(box{m.min, m.min})
	}
	order := func(a, b *node) int { return cmp.Compare(a.min.x, b.min.x) }
	if corners.max.y-corners.min.y > corners.max.x-corners.min.x {
		order = func(a, b *node) int { return cmp.Compare(a.min.y, b.min.y) }
	}
	slices.SortFunc(members, order)
	halves := &[2]node{gather(members[:len(members)/2], r), gather(members[len(members)/2:], r)}
	return node{box: halves[0].join(halves[1].box), halves: halves, rule: r}
}

// A tally is what a ray met.
type tally uint8

const (
	even   tally = iota // an even number of edges
	odd                 // an odd number
	border              // an edge through the ray's own start
)

// cast follows the ray from p towards greater x through the node's edges. p must
// be in the node's box.
func (n *node) cast(p point) (t tally) {
	if n.strips[0].misses(p) || n.strips[1].misses(p) {
		return crossing(n.chain[0], n.chain[len(n.chain)-1], p)
	}
	if n.halves == nil {
		for i := 1; i < len(n.chain) && t < border; i++ {
			if a, b := n.chain[i-1], n.chain[i]; (a.y > p.y) != (b.y > p.y) || a.y == p.y || b.y == p.y {
				t ^= crossing(a, b, p)
			}
		}
		return min(t, border)
	}
	for i := range n.halves {
		switch half := &n.halves[i]; {
		case half.holds(p):
			if t ^= half.cast(p); t >= border || t == odd && n.rule == union {
				return min(t, border)
			}
		case p.x < half.min.x && half.chain != nil && (half.chain[0].y > p.y) != (half.chain[len(half.chain)-1].y > p.y):
			t ^= odd
		}
	}
	return t
}

// touches reports whether any of the node's edges has a point in b.
func (n *node) touches(b box) bool {
	if b = n.intersection(b); b.empty() || n.strips[0].missesAll(b) || n.strips[1].missesAll(b) {
		return false
	}
	if n.halves != nil {
		return b == n.box || n.halves[0].touches(b) || n.halves[1].touches(b)
	}
	for i := 1; i < len(n.chain); i++ {
		if meets(n.chain[i-1], n.chain[i], b) {
			return true
		}
	}
	return false
}
