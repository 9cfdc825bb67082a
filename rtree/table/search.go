package table

import (
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/hortree/hortree/rtree"
)

// placed returns options that measure great circles on the table's place, unless
// they name axes of their own.
func (t *Table) placed(o *rtree.QueryOptions) *rtree.QueryOptions {
	if o == nil || o.Metric != rtree.GreatCircle || o.LonAxis != 0 || o.LatAxis != 0 || t.place.North < 0 {
		return o
	}
	placed := *o
	placed.LonAxis, placed.LatAxis = t.place.East, t.place.North
	return &placed
}

// Nearest is [rtree.Index.Nearest], with great circles on the table's place.
func (t *Table) Nearest(at []float64, k int, options *rtree.QueryOptions) iter.Seq2[rtree.Neighbor, error] {
	return t.Index.Nearest(at, k, t.placed(options))
}

// Within is [rtree.Index.Within], with great circles on the table's place.
func (t *Table) Within(at []float64, radius float64, options *rtree.QueryOptions) iter.Seq2[rtree.Neighbor, error] {
	return t.Index.Within(at, radius, t.placed(options))
}

// NearestWithin is [rtree.Index.NearestWithin], with great circles on the table's place.
func (t *Table) NearestWithin(at []float64, k int, radius float64, options *rtree.QueryOptions) iter.Seq2[rtree.Neighbor, error] {
	return t.Index.NearestWithin(at, k, radius, t.placed(options))
}

// CountWithin is [rtree.Index.CountWithin], with great circles on the table's place.
func (t *Table) CountWithin(at []float64, radius float64, options *rtree.QueryOptions) (int64, error) {
	return t.Index.CountWithin(at, radius, t.placed(options))
}

// Search is [rtree.Index.Search], with great circles on the table's place.
func (t *Table) Search(q rtree.Query, options *rtree.QueryOptions) iter.Seq2[rtree.Neighbor, error] {
	return t.Index.Search(q, t.placed(options))
}

// Join is [rtree.Index.Join], with great circles on the table's place. If a Filter
// passes few rows, Join finds those once and then searches only near them, so the
// Filter must always say the same of a row. That takes at most 6 MiB more.
func (t *Table) Join(ctx context.Context, queries iter.Seq2[rtree.Point, error], k int, radius float64, options *rtree.JoinOptions) iter.Seq2[rtree.Match, error] {
	return t.join(ctx, options, func(view *rtree.Index, o *rtree.JoinOptions) iter.Seq2[rtree.Match, error] {
		return view.Join(ctx, queries, k, radius, o)
	})
}

// SelfJoin is [rtree.Index.SelfJoin], with the differences that [Table.Join] has.
func (t *Table) SelfJoin(ctx context.Context, k int, radius float64, options *rtree.JoinOptions) iter.Seq2[rtree.Match, error] {
	return t.join(ctx, options, func(view *rtree.Index, o *rtree.JoinOptions) iter.Seq2[rtree.Match, error] {
		return view.SelfJoin(ctx, k, radius, o)
	})
}

func (t *Table) join(ctx context.Context, options *rtree.JoinOptions, run func(*rtree.Index, *rtree.JoinOptions) iter.Seq2[rtree.Match, error]) iter.Seq2[rtree.Match, error] {
	return func(yield func(rtree.Match, error) bool) {
		_, err := t.batch(ctx, options, func(view *rtree.Index, o *rtree.JoinOptions) (rtree.Totals, error) {
			run(view, o)(yield)
			return rtree.Totals{}, nil
		})
		if err != nil {
			yield(rtree.Match{}, err)
		}
	}
}

// Batch is [rtree.Index.Batch], with the differences that [Table.Join] has.
func (t *Table) Batch(ctx context.Context, queries iter.Seq2[rtree.Query, error], w io.Writer, newReporter func() rtree.Reporter, options *rtree.JoinOptions) (rtree.Totals, error) {
	return t.batch(ctx, options, func(view *rtree.Index, o *rtree.JoinOptions) (rtree.Totals, error) {
		return view.Batch(ctx, queries, w, newReporter, o)
	})
}

// SelfBatch is [rtree.Index.SelfBatch], with the differences that [Table.Join] has.
func (t *Table) SelfBatch(ctx context.Context, ask func(record rtree.Point) (rtree.Query, error), w io.Writer, newReporter func() rtree.Reporter, options *rtree.JoinOptions) (rtree.Totals, error) {
	return t.batch(ctx, options, func(view *rtree.Index, o *rtree.JoinOptions) (rtree.Totals, error) {
		return view.SelfBatch(ctx, ask, w, newReporter, o)
	})
}

// batch gives run one version of the index, and options that have the table's place
// and a sieve of that version.
func (t *Table) batch(ctx context.Context, options *rtree.JoinOptions, run func(*rtree.Index, *rtree.JoinOptions) (rtree.Totals, error)) (totals rtree.Totals, err error) {
	o := *cmp.Or(options, &rtree.JoinOptions{})
	if o.QueryOptions = *t.placed(&o.QueryOptions); o.Filter == nil {
		return run(t.Index, &o)
	}
	err = t.View(func(view *rtree.Index) (err error) {
		if o.QueryOptions, err = sift(ctx, view, o.QueryOptions); err == nil {
			totals, err = run(view, &o)
		}
		return err
	})
	return totals, err
}
