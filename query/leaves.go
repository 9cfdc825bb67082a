package query

import (
	"iter"

	"github.com/hortree/hortree/storage"
)

// LeavesMeeting yields, in order, the leaves whose boxes meet the valid box.
func (t *Tree) LeavesMeeting(box Box) iter.Seq[*storage.Ref] {
	return func(yield func(*storage.Ref) bool) { t.root.eachLeafMeeting(&box, yield) }
}

func (n *node) eachLeafMeeting(box *Box, yield func(*storage.Ref) bool) bool {
	for i := range n.size {
		if n.entryMeets(i, box) && !(n.bottom && yield(&n.leaves[i]) || !n.bottom && n.children[i].eachLeafMeeting(box, yield)) {
			return false
		}
	}
	return true
}

func (n *node) entryMeets(i int, box *Box) bool {
	for axis := range n.sides {
		above, below := n.sides[axis].High[i] >= box.Min[axis], n.sides[axis].Low[i] <= box.Max[axis]
		wraps := box.Min[axis] > box.Max[axis]
		if meets := above && below || wraps && (above || below); !meets {
			return false
		}
	}
	return true
}
