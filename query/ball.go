package query

import (
	"math"
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A ball is the records within a radius of a query. It is the part of a scope that
// a count within a radius needs, and the part of the tree that a search by distance
// has not yet ruled out.
type ball struct {
	ruler  ruler
	radius float64
	// A box is outside if its bound is above reach, or so its key above lastKey. A
	// point is outside if its total is above limit.
	reach, limit float64
	lastKey      uint64
	keys         kernel.Keys
}

func (b *ball) resize(radius float64) {
	b.radius = radius
	b.reach, b.limit = b.ruler.reach(radius)
	b.lastKey = min(kernel.Key(math.Abs(b.reach), fanout-1), kernel.NoKey-1)
}

// boxes narrows the entries of n that meet a scope, and those that lie within it.
func (b *ball) boxes(n *node, meets, within uint32) (_, _ uint32) {
	b.ruler.keys(n, meets, &b.keys)
	meets &= b.keys.UpTo(b.lastKey)
	for rest := meets & within; rest != 0; rest &= rest - 1 {
		if i := bits.TrailingZeros32(rest); !(b.ruler.farthest(n, i) <= b.radius) {
			within &^= 1 << i
		}
	}
	return meets, within
}

// keepInBall clears the bits of the points of a leaf that are outside the scope's ball.
func (s *Searcher) keepInBall(e entry, leaf *storage.Leaf, mask kernel.Mask) {
	b := &s.scope.ball
	b.ruler.screen(e, leaf, b.limit, mask, s.totals)
	s.listed = s.list(s.listed[:0], mask)
	near := b.ruler.measure(leaf, s.listed, b.radius)
	if len(near) < len(s.listed) {
		clear(mask)
		for _, c := range near {
			mask[c.index/64] |= 1 << (c.index % 64)
		}
	}
}
