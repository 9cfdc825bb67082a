package storage

import (
	"iter"
	"slices"
)

// A recentLeaf is a leaf that has changed since the last checkpoint. It is on
// the heap, in the form that the file will have, and is immutable once committed.
type recentLeaf struct {
	record []byte            // its summary, all zeros if it was deleted
	values [kinds][]byte     // all nil if it was deleted, or only its link changed
	large  map[uint32][]byte // by number, those of its large payloads that the file lacks
}

// onlyLinked reports whether l has the values that it had at the checkpoint.
func (l *recentLeaf) onlyLinked() bool { return l.values[leafKind] == nil && countOf(l.record) > 0 }

// size returns roughly how much of the heap l, which may be nil, takes.
func (l *recentLeaf) size() int64 {
	if l == nil {
		return 0
	}
	const overhead = 256
	size := len(l.record)
	for _, value := range l.values {
		size += len(value)
	}
	for _, payload := range l.large {
		size += len(payload)
	}
	return int64(overhead + size + size/8) // the allocator rounds up by an eighth at most
}

// An overlay holds the recent leaves by id, and hides what the file has for
// them. It is immutable: a new one shares all but the changed paths with the old.
// The zero value is empty.
type overlay struct {
	top  []*overlayBranch
	size int64 // of all its leaves
}

const overlayFanout = 32

type (
	overlayBranch [overlayFanout]*overlayTwig
	overlayTwig   [overlayFanout]*recentLeaf
)

// get returns leaf id, or nil if it has not changed.
func (o *overlay) get(id uint32) *recentLeaf {
	if i := int(id / (overlayFanout * overlayFanout)); i < len(o.top) && o.top[i] != nil {
		if twig := o.top[i][id/overlayFanout%overlayFanout]; twig != nil {
			return twig[id%overlayFanout]
		}
	}
	return nil
}

// with returns o with the given leaves added or replaced.
func (o *overlay) with(leaves map[uint32]*recentLeaf) overlay {
	next := overlay{top: slices.Clone(o.top), size: o.size}
	copied := make(map[uint32]bool, len(leaves)) // twigs, by number
	for id, leaf := range leaves {
		i := int(id / (overlayFanout * overlayFanout))
		next.top = append(next.top, make([]*overlayBranch, max(0, i+1-len(next.top)))...)
		if next.top[i] == nil || i < len(o.top) && next.top[i] == o.top[i] {
			next.top[i] = copyOf(next.top[i])
		}
		twig := &next.top[i][id/overlayFanout%overlayFanout]
		if !copied[id/overlayFanout] {
			*twig, copied[id/overlayFanout] = copyOf(*twig), true
		}
		slot := &(*twig)[id%overlayFanout]
		next.size += leaf.size() - (*slot).size()
		*slot = leaf
	}
	return next
}

// copyOf returns a copy of what p points to, or a zero value if p is nil.
func copyOf[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return new(*p)
}

// all yields the leaves in the order of their ids.
func (o *overlay) all() iter.Seq2[uint32, *recentLeaf] {
	return func(yield func(uint32, *recentLeaf) bool) {
		for i, branch := range o.top {
			for j := 0; branch != nil && j < overlayFanout*overlayFanout; j++ {
				id := uint32(i*overlayFanout*overlayFanout + j)
				if leaf := o.get(id); leaf != nil && !yield(id, leaf) {
					return
				}
			}
		}
	}
}
