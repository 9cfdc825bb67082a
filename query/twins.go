package query

import (
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Twins are records with the same coordinates. They tie in every search, and the
// lowest ids win. The curve keeps them together and in the order of their ids, so a
// search for k needs only the first k of them, however many there are.

// losesTie reports whether e has only twins that cannot come before the last candidate.
func (s *Searcher) losesTie(e entry) bool {
	q := &s.nearest
	if e.node.twins[e.i] <= q.lastID {
		return false
	}
	e.node.box(e.i, s.coords, s.coords)
	return !(q.ruler.distance(s.coords) < q.radius)
}

// dropTwins clears the bits of the twins that k others come before.
func (s *Searcher) dropTwins(leaf *storage.Leaf, mask kernel.Mask) {
	k, n := s.nearest.found.limit, len(leaf.IDs)
	totals, all := s.totals[:n], s.masks[2*len(mask):][:len(mask)]
	var ranges [storage.MaxDims]kernel.Range
	for w := range mask {
		for rest := mask[w]; rest != 0; rest &= (rest - 1) & mask[w] {
			i := 64*w + bits.TrailingZeros64(rest)
			if last := i + k + fewItems/2; last >= n || totals[i] != totals[last] || mask[last/64]>>(last%64)&1 == 0 {
				continue // too few in a row to be worth the test
			}
			spot := kernel.Window{Ranges: ranges[:len(s.coords)]}
			for axis := range spot.Ranges {
				x := leaf.Columns[axis*n+i]
				spot.Ranges[axis] = kernel.Range{Axis: axis, Min: x, Max: x}
			}
			copy(all, mask)
			if spot.Points(leaf.Columns, n, all); all.Count() <= k {
				return // they only tie, and testing each would take too long
			}
			wanted := k
			for w, word := range all {
				for ; wanted > 0 && word != 0; wanted-- {
					word &= word - 1
				}
				mask[w] &^= word
			}
		}
	}
}
