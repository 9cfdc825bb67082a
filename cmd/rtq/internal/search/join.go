package search

import (
	"context"
	"iter"
	"sync"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A sheaf is full at so many rows, or bytes of payload.
const (
	sheafRows  = 2048
	sheafBytes = 1 << 20
)

// join runs a block of searches by distance.
func (r *Runner) join(ctx context.Context, b *Block) error {
	points := func(yield func(rtree.Point, error) bool) {
		for i := 0; i < b.Len() && yield(rtree.Point{ID: uint64(i), Coords: b.At(i).Row}, nil); i++ {
		}
	}
	o := r.joinOptions()
	return r.report(ctx, r.Index.Join(ctx, points, r.Spec.Limit, r.Spec.Radius, o), o.Stats, func(p rtree.Point) (Query, error) {
		q := b.At(int(p.ID))
		return Query{Number: q.Number, Carried: q.Carried}, nil
	})
}

// Self runs a search by distance from each point of the index, in the order of
// the curve. With pairs, two points are reported once, not once for each. carry
// gets each point, with its payload if payloads is set, and returns the values
// that go into its output.
func (r *Runner) Self(ctx context.Context, pairs, payloads bool, carry func(rtree.Point) ([]input.Value, error)) error {
	o := r.joinOptions()
	o.Pairs, o.Payloads = pairs, o.Payloads || payloads
	return r.report(ctx, r.Index.SelfJoin(ctx, r.Spec.Limit, r.Spec.Radius, o), o.Stats, func(p rtree.Point) (Query, error) {
		carried, err := carry(p)
		return Query{Number: p.ID, Carried: carried}, err
	})
}

func (r *Runner) joinOptions() *rtree.JoinOptions {
	return &rtree.JoinOptions{QueryOptions: r.options(new(rtree.Stats)), Workers: r.Workers, CountOnly: r.Report == Counts, Progress: r.progress}
}

// report writes the matches of a join. They come on one goroutine, and to make
// their text takes longer than to find them, so copies go to the crew.
func (r *Runner) report(ctx context.Context, matches iter.Seq2[rtree.Match, error], stats *rtree.Stats, describe func(rtree.Point) (Query, error)) error {
	var queries int64
	err := r.work(ctx, func(c *crew) error {
		s := sheaves.Get().(*sheaf)
		for m, err := range matches {
			if err != nil {
				return err
			}
			q, err := describe(m.Query)
			if err != nil {
				return err
			}
			if queries++; r.Report == Nothing {
				r.Totals.Results += m.Count
				continue
			}
			if s.add(&q, &m); s.full() {
				if err := c.do(s.write); err != nil {
					return err
				}
				s = sheaves.Get().(*sheaf)
			}
		}
		return c.do(s.write)
	})
	r.Totals.Queries += queries
	r.Totals.BlockReads += stats.BlockReads
	return err
}

// A sheaf is a copy of some matches, on its way to be written.
type sheaf struct {
	queries   Block
	counts    []int64
	neighbors []rtree.Neighbor
	// Growing these leaves the slices of earlier neighbors in the old arrays.
	coords   []float64
	payloads []byte
}

var sheaves = sync.Pool{New: func() any { return new(sheaf) }}

func (s *sheaf) add(q *Query, m *rtree.Match) {
	s.queries.Add(q, 0)
	s.counts = append(s.counts, m.Count)
	for _, n := range m.Neighbors {
		s.coords, s.payloads = append(s.coords, n.Coords...), append(s.payloads, n.Payload...)
		n.Coords, n.Payload = s.coords[len(s.coords)-len(n.Coords):], s.payloads[len(s.payloads)-len(n.Payload):]
		s.neighbors = append(s.neighbors, n)
	}
}

func (s *sheaf) full() bool {
	return len(s.counts)+len(s.neighbors) >= sheafRows || len(s.payloads)+len(s.queries.text) >= sheafBytes
}

// write is the job that makes a sheaf's text, and then recycles the sheaf.
func (s *sheaf) write(w *worker) error {
	rest := s.neighbors
	for i, count := range s.counts {
		q := s.queries.At(i)
		w.row.Query, w.row.Carried = q.Number, q.Carried
		for j := int64(0); j < count && w.runner.Report == Rows; j, rest = j+1, rest[1:] {
			if err := w.appendRow(&rest[0]); err != nil {
				return err
			}
		}
		if err := w.endQuery(count); err != nil {
			return err
		}
	}
	s.queries.Reset()
	s.counts, s.neighbors, s.coords, s.payloads = s.counts[:0], s.neighbors[:0], s.coords[:0], s.payloads[:0]
	sheaves.Put(s)
	return nil
}
