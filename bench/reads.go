package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc64"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/bench/internal/workload"
	"github.com/hortree/hortree/rtree"
)

// Reads measures the block reads of every order on the data. The same data and
// options give the same report.
//
// It holds the points in memory, and up to four indexes at a time in a
// temporary folder, which is gone when it returns. It fails with
// [rtree.ErrInvalid] for bad data or options, and soon after ctx has ended.
func Reads(ctx context.Context, data Data, options *Options) (_ *Report, err error) {
	e, err := newExperiment(data, *cmp.Or(options, &Options{}))
	if err != nil {
		return nil, err
	}
	if e.dir, err = os.MkdirTemp("", "hortree-bench-"); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(e.dir)) }()

	// Seeds that have the same points share their indexes.
	rounds := 1
	if !data.isWorstCase() && (data.generated() || e.ShuffleAxes) {
		rounds = e.Seeds
	}
	e.total = 2 * rounds * len(e.orders)
	var l *layout
	for round := range rounds {
		if l, err = newLayout(data, &e.Options, random(round, "points")); err != nil {
			return nil, err
		}
		if err := e.round(ctx, l, round, e.Seeds/rounds); err != nil {
			return nil, err
		}
	}
	return e.report(data, l), nil
}

// An experiment gathers the counts for one report.
type experiment struct {
	Options
	orders    []order
	workloads []workload.Workload
	dir       string

	results []int      // in total, by workload
	tallies [][2]tally // by order, without sketches and with

	mu          sync.Mutex
	done, total int // indexes
}

// A tally is what has been counted on the indexes of one order and sketch setting.
type tally struct {
	reads   [][]int64 // by workload, then by query, seed after seed
	useful  []int64   // in total, by workload
	volumes []float64 // of every leaf
	info    rtree.Info
}

func newExperiment(data Data, o Options) (e *experiment, err error) {
	if err := data.Validate(); err != nil {
		return nil, err
	}
	o.Seeds, o.Queries = cmp.Or(o.Seeds, 5), cmp.Or(o.Queries, 100)
	switch {
	case o.Seeds < 2:
		return nil, invalid("a confidence interval needs 2 seeds or more, not %d", o.Seeds)
	case o.Queries < 0:
		return nil, invalid("cannot run %d queries", o.Queries)
	case len(o.Orders) > 0:
		o.Orders = append(slices.Clone(o.Orders), baseline)
	}
	e = &experiment{Options: o}
	if e.orders, err = choose("order", allOrders(), func(o order) string { return o.name }, o.Orders); err != nil {
		return nil, err
	}
	if e.workloads, err = choose("workload", workload.All, func(w workload.Workload) string { return w.Name }, o.Workloads); err != nil {
		return nil, err
	}
	n := len(e.workloads)
	e.results = make([]int, n)
	for range e.orders {
		newTally := func() tally { return tally{reads: make([][]int64, n), useful: make([]int64, n)} }
		e.tallies = append(e.tallies, [2]tally{newTally(), newTally()})
	}
	return e, nil
}

// random returns a stream for one purpose, so that leaving out a workload does
// not change the queries of the others.
func random(seed int, purpose string) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(seed), crc64.Checksum([]byte(purpose), crc64.MakeTable(crc64.ISO))))
}

// round measures every order on one layout, with the queries of some seeds.
func (e *experiment) round(ctx context.Context, l *layout, firstSeed, seeds int) error {
	queries, err := e.queries(ctx, l, firstSeed, seeds)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4))
	for i, o := range e.orders {
		group.Go(func() error {
			ids, err := o.arrange(ctx, l)
			if err != nil {
				return err
			}
			for j, sketch := range []rtree.Sketch{rtree.SketchOff, rtree.SketchOn} {
				measure := func(index *rtree.Index) error { return e.measure(ctx, &e.tallies[i][j], index, l, queries) }
				if err := o.withIndex(ctx, filepath.Join(e.dir, o.name), l, ids, sketch, measure); err != nil {
					return fmt.Errorf("%s, sketches %v: %w", o.name, sketch, err)
				}
				e.advance()
			}
			return nil
		})
	}
	return group.Wait()
}

// queries returns the queries of each workload. An index of their own sizes
// them, since a scan for each would take longer than all the rest.
func (e *experiment) queries(ctx context.Context, l *layout, firstSeed, seeds int) ([][]workload.Query, error) {
	queries := make([][]workload.Query, len(e.workloads))
	return queries, order{}.withIndex(ctx, filepath.Join(e.dir, "guide"), l, l.set.IDs(), rtree.SketchOn, func(index *rtree.Index) error {
		source := workload.Source{Set: l.set, Index: index, Weights: dataset.Weights(l.queryScale.Units)}
		group, ctx := errgroup.WithContext(ctx)
		for i, w := range e.workloads {
			group.Go(func() error {
				for seed := firstSeed; seed < firstSeed+seeds; seed++ {
					some, err := w.Queries(ctx, source, random(seed, w.Name), e.Queries)
					if err != nil {
						return fmt.Errorf("%s: %w", w.Name, err)
					}
					queries[i] = append(queries[i], some...)
				}
				for _, q := range queries[i] {
					e.results[i] += q.Results()
				}
				return nil
			})
		}
		return group.Wait()
	})
}

func (e *experiment) measure(ctx context.Context, t *tally, index *rtree.Index, l *layout, queries [][]workload.Query) (err error) {
	for w := range queries {
		for i := range queries[w] {
			stats, err := queries[w][i].Run(index)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return fmt.Errorf("%s, query %d: %w", e.workloads[w].Name, len(t.reads[w]), err)
			}
			t.reads[w] = append(t.reads[w], stats.BlockReads)
			t.useful[w] += stats.UsefulReads
		}
	}
	if t.info, err = index.Info(); err != nil {
		return err
	}
	share := cmp.Or(l.set.LeafShare, 1/float64(t.info.Leaves))
	for leaf, err := range index.Leaves() {
		if err != nil {
			return err
		}
		t.volumes = append(t.volumes, volume(leaf, t.info)/share)
	}
	return nil
}

// volume returns the share of the index's box that a leaf's box takes up, on
// the axes where the index is not flat.
func volume(leaf rtree.Leaf, info rtree.Info) float64 {
	v := 1.0
	for axis := range leaf.Min {
		// Halving keeps the differences finite.
		if extent := info.Max[axis]/2 - info.Min[axis]/2; extent > 0 {
			v *= (leaf.Max[axis]/2 - leaf.Min[axis]/2) / extent
		}
	}
	return v
}

func (e *experiment) advance() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.done++; e.Progress != nil {
		e.Progress(e.done, e.total)
	}
}
