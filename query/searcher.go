package query

import (
	"cmp"
	"math"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A Searcher runs one query at a time, and keeps its buffers for the next, so
// that a warm query allocates nothing. The zero value is ready to use.
//
// A query hands each result to a function, with a nil error, until that returns
// false. The result's slices are overwritten by the next result or query.
type Searcher struct {
	tree     *Tree
	reader   storage.Reader
	options  Options
	stats    *Stats
	unwanted Stats // where stats points if the caller wants none
	refiner  Refiner
	err      error // why the traversal stopped, if it failed

	count, wanted int64      // results
	leaves        []readLeaf // those that candidates lie in

	scope   scope
	rulers  rulers
	pending []pendingLeaf
	nearest nearestSearch

	masks     kernel.Mask // room for a batch of leaves
	totals    []float64   // of the points of the leaf being scanned
	lookups   []kernel.Lookup
	listed    []candidate
	candidate Candidate
	columns   Columns
	coords    []float64
	payload   []byte
}

type readLeaf struct {
	storage.Leaf
	ref    *storage.Ref
	useful bool // whether it has given a result
}

// Search yields the results of any query. With a [Refiner], their payloads are not
// copies, and last only as long as the snapshot.
func (s *Searcher) Search(t *Tree, q *Query, options *Options, yield func(Neighbor, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	return s.run(t, q, options, func(found []candidate, payload []byte) bool { return s.yieldNeighbors(found, payload, yield) })
}

// run hands the results of a query to take, or only counts them if that is nil.
func (s *Searcher) run(t *Tree, q *Query, options *Options, take candidateFunc) error {
	if q.Limit < 0 {
		return invalid("the limit is %d, but must not be negative", q.Limit)
	}
	err := s.start(t, options)
	if s.refiner = q.Refiner; err == nil && q.Region != nil {
		err = s.scope.add(q.Region, q.Predicate)
	}
	k := cmp.Or(q.Limit, math.MaxInt)
	switch {
	case err != nil:
		return err
	case q.At == nil && q.From == nil && q.Region == nil:
		return nil
	case q.At == nil && q.From == nil:
		s.wanted = int64(k)
		return s.window(take)
	case q.From == nil:
		err = s.rulers.aim(t, q.At, &s.options)
	case q.At != nil || q.Refiner == nil:
		err = invalid("a query From something needs a Refiner, and cannot be At a point too")
	default:
		s.rulers.from.Bounder, s.rulers.from.layout, s.rulers.ruler = q.From, t.layout, &s.rulers.from
	}
	radius := q.Radius
	if err == nil && q.Ties && k < math.MaxInt {
		// A first search finds how far the last result is, and a second all that are as near.
		err = s.byDistance(k, radius, func(found []candidate, _ []byte) bool {
			if s.count == s.wanted {
				radius = found[len(found)-1].distance
			}
			return true
		})
		k = math.MaxInt
	}
	if err != nil {
		return err
	}
	return s.byDistance(k, radius, take)
}

func (s *Searcher) start(t *Tree, options *Options) error {
	h := t.snapshot.Header()
	s.tree, s.reader, s.refiner, s.err = t, t.snapshot.Reader(), nil, nil
	s.count, s.wanted, s.leaves = 0, math.MaxInt64, s.leaves[:0]
	if s.options = (Options{}); options != nil {
		s.options = *options
	}
	if s.stats = s.options.Stats; s.stats == nil {
		s.stats = &s.unwanted
	}
	if words := kernel.Words(h.LeafSize); len(s.totals) < 64*words {
		s.masks, s.totals = make(kernel.Mask, batchLeaves*words), make([]float64, 64*words)
	}
	if len(s.coords) != h.Dims {
		// The padding keeps other goroutines' buffers off this cache line.
		s.coords = make([]float64, 2*storage.MaxDims)[:h.Dims:h.Dims]
	}
	if s.scope.reset(t); s.options.Region == nil {
		return nil
	}
	return s.scope.addCondition(s.options.Region)
}

// exact refuses a query that would give answers about boxes for answers about shapes.
// Only one that chooses among the records could.
func (s *Searcher) exact(chooses bool) error {
	switch {
	case s.refiner != nil:
	case s.tree.holds == storage.HoldsShapes && chooses:
		return invalid("the index holds shapes, so its queries need a Refiner; package shape makes them")
	case s.scope.rough:
		return invalid("only a Box can be asked of boxes, or with a predicate other than intersects; package shape makes other queries")
	default:
		s.scope.sharpen()
	}
	return nil
}

// counted returns the number of results of a query that ended with err.
func (s *Searcher) counted(err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return min(s.count, s.wanted), nil
}

// read is the one place where a query touches a leaf. It adds the leaf to
// s.leaves, or sets s.err and returns nil.
func (s *Searcher) read(ref *storage.Ref) *readLeaf {
	s.noteRead(ref)
	leaf, err := s.reader.Leaf(ref)
	if err != nil {
		s.err = err
		return nil
	}
	s.leaves = append(s.leaves, readLeaf{Leaf: leaf, ref: ref})
	return &s.leaves[len(s.leaves)-1]
}

func (s *Searcher) noteRead(ref *storage.Ref) {
	if s.stats.BlockReads++; s.options.OnRead != nil {
		s.options.OnRead(int(ref.ID))
	}
}

func (s *Searcher) noteUseful(leaf *readLeaf) {
	if !leaf.useful {
		leaf.useful = true
		s.stats.UsefulReads++
	}
}
