package query

import (
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Twins are points at one place. They tie in every search, and the lowest ids win.
// The curve keeps them together and in the order of their ids, so a search for k
// points needs only the first k of them, however many there are.

// twins has the buffers for dealing with them.
type twins struct {
	// A box that is a single point, as a leaf that a ruler can measure.
	storage.Leaf
	coords [storage.MaxDims + storage.Slack/8]float64
	point  [1]candidate

	place kernel.Window
	all   kernel.Mask
}

// losesTie reports whether the twins in e, whose ids are above q.lastID, are also
// no nearer than q.bound.
func (q *nearestSearch) losesTie(e entry) bool {
	t := &q.twins
	t.Columns, t.IDs, t.all[0] = t.coords[:len(e.node.sides)], e.node.firstID[e.i:][:1], 1
	e.node.box(e.i, t.Columns, t.Columns)
	if q.ruler.screen(&t.Leaf, q.limit, t.all[:1], q.totals); t.all[0] == 0 {
		return true
	}
	t.point[0] = candidate{distance: q.totals[0]}
	near := q.ruler.measure(&t.Leaf, t.point[:], q.bound)
	return len(near) == 0 || near[0].distance == q.bound
}

// dropTwins clears the bits of the twins past the first k at each place.
func (q *nearestSearch) dropTwins(leaf *storage.Leaf, mask kernel.Mask) {
	t, k, n := &q.twins, q.found.limit, len(leaf.IDs)
	totals, all := q.totals[:n], t.all[:len(mask)]
	for w := range mask {
		for rest := mask[w]; rest != 0; rest &= (rest - 1) & mask[w] {
			i := 64*w + bits.TrailingZeros64(rest)
			if last := i + k + fewItems/2; last >= n || totals[i] != totals[last] || mask[last/64]>>(last%64)&1 == 0 {
				continue // too few in a row to be worth the test
			}
			t.place.Ranges = t.place.Ranges[:0]
			for axis := range len(leaf.Columns) / n {
				x := leaf.Columns[axis*n+i]
				t.place.Ranges = append(t.place.Ranges, kernel.Range{Axis: axis, Min: x, Max: x})
			}
			copy(all, mask)
			t.place.Points(leaf.Columns, n, all)
			if all.Count() <= k {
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
