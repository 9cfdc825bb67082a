package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A Searcher runs one query at a time, and keeps its buffers for the next, so
// that a warm query allocates nothing. The zero value is ready to use.
//
// A query hands each result to a function, with a nil error, until that returns
// false. The result's slices are overwritten by the next result or query.
type Searcher struct {
	reader   storage.Reader
	sketches bool
	options  Options
	stats    *Stats
	unwanted Stats // where stats points if the caller wants none
	err      error // why the traversal stopped, if it failed
	count    int64

	masks   kernel.Mask // room for a batch of leaves
	lookups []kernel.Lookup
	coords  []float64
	payload []byte

	scope   scope
	pending []pendingLeaf
	leaf    storage.Leaf // the one that a window is at
	nearest nearestSearch
}

func (s *Searcher) start(t *Tree, options *Options) error {
	h := t.snapshot.Header()
	s.reader, s.sketches, s.err, s.count = t.snapshot.Reader(), h.Sketches, nil, 0
	if s.options = (Options{}); options != nil {
		s.options = *options
	}
	if s.stats = s.options.Stats; s.stats == nil {
		s.stats = &s.unwanted
	}
	if words := batchLeaves * kernel.Words(h.LeafSize); len(s.masks) < words {
		s.masks = make(kernel.Mask, words)
	}
	if len(s.coords) != h.Dims {
		// The padding keeps other goroutines' buffers off this cache line.
		s.coords = make([]float64, 2*storage.MaxDims)[:h.Dims:h.Dims]
	}
	if s.scope.reset(); s.options.Region == nil {
		return nil
	}
	return s.scope.add(s.options.Region, h.Dims)
}

// counted returns the number of results of a query that ended with err.
func (s *Searcher) counted(err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return s.count, nil
}

// read is the one place where a query touches a leaf.
func (s *Searcher) read(ref *storage.Ref) (leaf storage.Leaf, ok bool) {
	s.stats.BlockReads++
	if s.options.OnRead != nil {
		s.options.OnRead(int(ref.ID))
	}
	leaf, s.err = s.reader.Leaf(ref)
	return leaf, s.err == nil
}

// selective reports whether points need [Searcher.admit].
func (s *Searcher) selective() bool { return s.options.Payloads || s.options.Filter != nil }

// admit completes p, which is point i of a leaf, and reports whether it is a
// result. If not, s.err may be set.
func (s *Searcher) admit(p *storage.Point, ref *storage.Ref, i int) bool {
	if s.options.Payloads {
		var payloads storage.Payloads
		if payloads, s.err = s.reader.Payloads(ref); s.err != nil {
			return false
		}
		// A copy, so that a caller who keeps it too long cannot fault.
		s.payload = append(s.payload[:0], payloads.At(i)...)
		if p.Payload = nil; len(s.payload) > 0 {
			p.Payload = s.payload
		}
	}
	return s.options.Filter == nil || s.options.Filter(*p)
}
