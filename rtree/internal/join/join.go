package join

import (
	"context"
	"fmt"
	"iter"
	"math"
	"runtime/debug"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A Job is what all the queries of a join share. Its fields are those of the
// arguments and options of rtree's Join.
type Job struct {
	Snapshot *storage.Snapshot
	Tree     *query.Tree
	Order    *curve.Order // nil if there is none

	K                int
	Radius           float64
	Options          query.Options
	Workers          int
	CountOnly, Pairs bool
	Progress         func(queries int64)
	// Emit takes the results of one query, and reports whether to go on.
	Emit func(q storage.Point, neighbors []query.Neighbor, count int64) bool
}

// Run answers the queries.
func (j *Job) Run(ctx context.Context, queries iter.Seq2[storage.Point, error]) error {
	if j.Pairs {
		return fmt.Errorf("%w: JoinOptions.Pairs is only for a self-join", storage.ErrInvalid)
	}
	p, err := j.start(ctx, false)
	if err != nil {
		return err
	}
	defer p.stop()
	for q, err := range queries {
		if err == nil && len(q.Coords) != p.dims {
			err = numbered(p.read, fmt.Errorf("%w: it has %d coordinates, but the index has %d dimensions", storage.ErrInvalid, len(q.Coords), p.dims))
		}
		if err != nil || !p.add(q, 0) {
			return p.finish(err)
		}
	}
	return p.finish(nil)
}

// RunSelf takes the index's own points for the queries.
func (j *Job) RunSelf(ctx context.Context) (err error) {
	if j.Pairs && j.K != math.MaxInt {
		return fmt.Errorf("%w: JoinOptions.Pairs needs k to be Unlimited, as one point can be nearest to another that is not nearest to it", storage.ErrInvalid)
	}
	p, err := j.start(ctx, true)
	if err != nil {
		return err
	}
	defer j.Snapshot.Recover(&err, debug.SetPanicOnFault(true))
	defer p.stop()
	reader, q := j.Snapshot.Reader(), storage.Point{Coords: make([]float64, p.dims)}
	for ref := range j.Tree.Leaves() {
		var payloads storage.Payloads
		leaf, err := reader.Leaf(ref)
		if err == nil && j.Options.Payloads {
			payloads, err = reader.Payloads(ref)
		}
		if err != nil {
			return p.finish(err)
		}
		for i, id := range leaf.IDs {
			leaf.Coords(q.Coords, i)
			if q.ID, q.Payload = id, payloads.At(i); !p.add(q, sourceOf(ref.ID, uint32(i))) {
				return p.finish(nil)
			}
		}
	}
	return p.finish(nil)
}

// A source is where a point of the index is stored, which no other point shares.
type source uint64

func sourceOf(leaf, index uint32) source { return source(leaf)<<32 | source(index) }

func numbered(query int64, err error) error {
	return fmt.Errorf("query %d, counting from 0: %w", query, err)
}
