package query

import (
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Twins are points at one place. They tie in every search, and the lowest ids win.
// The curve keeps them together and in the order of their ids, so a search for k
// points needs only the first k of them, however many there are.

// A twinLeaf is a box that is a single point, as a leaf that a ruler can measure.
type twinLeaf struct {
	storage.Leaf
	coords [storage.MaxDims + storage.Slack/8]float64
	mask   [1]uint64
	point  [1]candidate
}

// losesTie reports whether the twins in e, whose ids are above q.lastID, are also
// no nearer than q.bound.
func (q *nearestSearch) losesTie(e entry) bool {
	t := &q.twins
	t.Columns, t.IDs, t.mask[0] = t.coords[:len(e.node.sides)], e.node.firstID[e.i:][:1], 1
	e.node.box(e.i, t.Columns, t.Columns)
	if q.ruler.screen(&t.Leaf, q.limit, t.mask[:], q.totals); t.mask[0] == 0 {
		return true
	}
	t.point[0] = candidate{distance: q.totals[0]}
	near := q.ruler.measure(&t.Leaf, t.point[:], q.bound)
	return len(near) == 0 || near[0].distance == q.bound
}

// dropTwins clears the bit of each point that comes straight after as many of its
// twins, with no greater ids, as the search wants in all.
func (q *nearestSearch) dropTwins(leaf *storage.Leaf, mask kernel.Mask) {
	ids, totals := leaf.IDs, q.totals[:len(leaf.IDs)]
	run, previous := 0, -2
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			if run++; i != previous+1 || totals[i] != totals[i-1] || ids[i] < ids[i-1] || !sameAsPrevious(leaf, i) {
				run = 0
			}
			if previous = i; run >= q.found.limit {
				mask[w] &^= word & -word
			}
		}
	}
}

func sameAsPrevious(leaf *storage.Leaf, i int) bool {
	for columns, n := leaf.Columns, len(leaf.IDs); i < len(columns); i += n {
		if columns[i] != columns[i-1] {
			return false
		}
	}
	return true
}
