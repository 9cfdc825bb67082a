package query

import (
	"fmt"
	"iter"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/storage"
)

// Check verifies that the tree has exactly its snapshot's leaves, in order, and
// that its boxes are tight and its counts right. It reads no leaf.
func (t *Tree) Check() (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	next, stop := iter.Pull2(t.Leaves())
	defer stop()
	for summary, err := range t.snapshot.Summaries() {
		if err != nil {
			return err
		}
		if ref, box, ok := next(); !ok || *ref != summary.Ref || !slices.Equal(box.Min, summary.Min) || !slices.Equal(box.Max, summary.Max) {
			return fmt.Errorf("%w: leaf %d: the tree in memory differs from its summary", storage.ErrCorrupt, summary.ID)
		}
	}
	if _, _, more := next(); more || !t.root.exact() {
		return fmt.Errorf("%w: the tree in memory has a wrong box or count", storage.ErrCorrupt)
	}
	return nil
}

func (n *node) exact() bool {
	var points int64
	for i, child := range n.children[:n.size] {
		points += n.count(i)
		if n.bottom {
			continue
		}
		for axis := range n.sides {
			if low, high := child.extent(axis); low != n.sides[axis].Low[i] || high != n.sides[axis].High[i] {
				return false
			}
		}
		if !child.exact() {
			return false
		}
	}
	return points == n.points
}
