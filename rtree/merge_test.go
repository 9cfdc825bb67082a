package rtree_test

import (
	"context"
	"errors"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func keepLast(_, added []rtree.Point) ([]rtree.Point, error) { return added[len(added)-1:], nil }

// reusing yields the points in slices that it overwrites.
func reusing(points []rtree.Point) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		var p rtree.Point
		for _, q := range points {
			p = rtree.Point{ID: q.ID, Coords: append(p.Coords[:0], q.Coords...), Payload: append(p.Payload[:0], q.Payload...)}
			if !yield(p, nil) {
				return
			}
		}
	}
}

// merged merges the points into the index at path, and reports whether that gave the
// path a new file.
func merged(t *testing.T, ix *rtree.Index, path string, points []rtree.Point, options *rtree.MergeOptions) bool {
	before, err := os.Stat(path)
	require.NoError(t, err)
	os.SameFile(before, before) // Windows finds out which file it is only now
	require.NoError(t, ix.Merge(t.Context(), reusing(points), options))
	require.NoError(t, ix.Check(t.Context()))
	after, err := os.Stat(path)
	require.NoError(t, err)
	return !os.SameFile(before, after)
}

func TestMergeStreamsWhatDoesNotFit(t *testing.T) {
	const n = 70_000 // large enough to keep its curve
	for _, holds := range []rtree.Holds{rtree.HoldsPoints, rtree.HoldsShapes} {
		records := func(first uint64, n int) []rtree.Point { return named(uniform(first, n, 2)) }
		if holds == rtree.HoldsShapes {
			records = func(first uint64, n int) []rtree.Point { return opaqueShapes(first, n, 2000) }
		}
		all := records(0, n)
		path := buildFile(t, all, &rtree.BuildOptions{Holds: holds})
		ix, small := open(t, path, writable), &rtree.MergeOptions{Memory: 1 << 20}
		frame := info(t, ix).Scale

		outliers := records(4e6, 8)
		for i, p := range outliers {
			for column := range p.Coords {
				p.Coords[column] += float64((i>>(column%2)&1)*2-1) * 1e9
			}
		}
		for _, step := range []struct {
			added   []rtree.Point
			streams bool
		}{{records(1e6+1, 3), false}, {records(2e6, 500), true}, {append(records(3e6, 20_000), outliers...), true}} {
			require.Equal(t, step.streams, merged(t, ix, path, step.added, small), "%d added", len(step.added))
			all = append(all, step.added...)
		}
		for leaf, err := range ix.Leaves() {
			require.NoError(t, err)
			require.True(t, leaf.Points <= len(outliers) || leaf.Max[0]-leaf.Min[0] < 2, "outliers have leaves of their own")
		}
		require.Equal(t, frame, info(t, ix).Scale)

		// Half of these replace stored points, and all come twice.
		small.Combine = keepLast
		first, second := records(n-5000, 10_000), records(7, 10_000)
		for i := range second {
			second[i].ID = first[i].ID
		}
		second[0].Payload = filler(1, map[rtree.Holds]int{rtree.HoldsPoints: rtree.MaxPayload, rtree.HoldsShapes: 1 << 20}[holds])
		require.True(t, merged(t, ix, path, append(first, second...), small))
		requireHolds(t, ix, slices.Concat(all[:n-5000], all[n:], second))
		require.EqualValues(t, 4e6+8, info(t, ix).NextID)
	}
}

func TestMergeCombinesLongGroupsInOrder(t *testing.T) {
	ix := build(t, []rtree.Point{point(0, -1), point(1, -1), point(2, -1), point(9, 9)}, nil)
	var moves []rtree.Point
	for i := range 30_000 {
		moves = append(moves, point(uint64(i%3), float64(i/3)))
	}
	longest := 0
	require.NoError(t, ix.Merge(t.Context(), reusing(moves), &rtree.MergeOptions{
		Memory: 1 << 20,
		Combine: func(stored, added []rtree.Point) ([]rtree.Point, error) {
			require.Len(t, stored, 1)
			for i, p := range added {
				if p.Coords[0] != stored[0].Coords[0]+float64(i+1) {
					return nil, errors.New("out of order")
				}
			}
			longest = max(longest, len(added))
			return keepLast(stored, added)
		},
	}))
	require.Less(t, longest, 1000)
	requireHolds(t, ix, []rtree.Point{point(0, 9999), point(1, 9999), point(2, 9999), point(9, 9)})
}

func TestMergeIsAllOrNothing(t *testing.T) {
	stored, errFailed := uniform(0, 500, 2), errors.New("failed")
	path := buildFile(t, stored, nil)
	ix := open(t, path, writable)
	for _, n := range []int{5, 5000} {
		added := uniform(400, n, 2)
		then := func(last func() (rtree.Point, error)) iter.Seq2[rtree.Point, error] {
			return func(yield func(rtree.Point, error) bool) {
				for p, err := range reusing(added) {
					if !yield(p, err) {
						return
					}
				}
				p, err := last()
				yield(p, err)
			}
		}
		giving := func(p rtree.Point, err error) func(_, _ []rtree.Point) ([]rtree.Point, error) {
			return func(_, _ []rtree.Point) ([]rtree.Point, error) { return []rtree.Point{p}, err }
		}
		fails := func(want error, points iter.Seq2[rtree.Point, error], options rtree.MergeOptions) {
			t.Helper()
			options.Memory = 1 << 20
			require.ErrorIs(t, ix.Merge(t.Context(), points, &options), want)
			requireHolds(t, ix, stored)
			requireFiles(t, filepath.Dir(path), "index.rt")
		}
		for _, options := range []rtree.MergeOptions{{}, {Combine: keepLast}} {
			fails(errFailed, then(func() (rtree.Point, error) { return rtree.Point{}, errFailed }), options)
			fails(rtree.ErrInvalid, then(func() (rtree.Point, error) { return point(1, 2), nil }), options)
			fails(rtree.ErrBusy, then(func() (rtree.Point, error) { return rtree.Point{}, ix.Update(t.Context(), inserting()) }), options)
			require.PanicsWithValue(t, "mine", func() { fails(nil, then(func() (rtree.Point, error) { panic("mine") }), options) })
			options.Describe = func() (rtree.Description, error) { return rtree.Description{}, errFailed }
			fails(errFailed, reusing(added), options)
		}
		fails(errFailed, reusing(added), rtree.MergeOptions{Combine: giving(added[0], errFailed)})
		fails(rtree.ErrInvalid, reusing(added), rtree.MergeOptions{Combine: giving(point(1, 2, 3), nil)})
		fails(rtree.ErrInvalid, reusing(added), rtree.MergeOptions{Combine: giving(point(400, 2), nil)})
	}
}

func TestMergeAllocatesLittleHoweverManyLeavesChange(t *testing.T) {
	ix, scattered := build(t, uniform(0, 600_000, 2), nil), uniform(1e6, 6000, 2)
	const budget = 24 << 20
	memory := allocated(func() {
		require.NoError(t, ix.Merge(t.Context(), rtree.Points(scattered), &rtree.MergeOptions{Memory: budget}))
	})
	require.Less(t, memory, uint64(budget))
	require.EqualValues(t, 606_000, info(t, ix).Points)
}

func TestCancelledStreamsEndAtTheNextPoint(t *testing.T) {
	ix := build(t, uniform(0, 10, 1), nil)
	for _, last := range []int{3, 5001} {
		for name, write := range map[string]func(context.Context, iter.Seq2[rtree.Point, error]) error{
			"build": func(ctx context.Context, points iter.Seq2[rtree.Point, error]) error {
				return rtree.Build(ctx, filepath.Join(t.TempDir(), "index.rt"), points, nil)
			},
			"merge": func(ctx context.Context, points iter.Seq2[rtree.Point, error]) error {
				return ix.Merge(ctx, points, &rtree.MergeOptions{Memory: 1 << 20})
			},
			"merge by id": func(ctx context.Context, points iter.Seq2[rtree.Point, error]) error {
				return ix.Merge(ctx, points, &rtree.MergeOptions{Memory: 1 << 20, Combine: keepLast})
			},
		} {
			ctx, cancel := context.WithCancel(t.Context())
			given := 0
			require.ErrorIs(t, write(ctx, func(yield func(rtree.Point, error) bool) {
				for more := true; more; more = yield(point(1, 2), nil) {
					if given++; given == last {
						cancel()
					}
				}
			}), context.Canceled, name)
			cancel()
			require.Equal(t, last, given, name)
		}
	}
}

func TestZeroValuesRefuseWrites(t *testing.T) {
	var ix rtree.Index
	require.Error(t, ix.Update(t.Context(), inserting()))
	require.Error(t, ix.Compact(t.Context(), nil))
	require.Error(t, ix.Merge(t.Context(), rtree.Points(nil), nil))

	var tx rtree.Tx
	_, errGet := tx.Get(1)
	_, errIDs := tx.DeleteIDs(1)
	_, errWindow := tx.DeleteWindow(everywhere(1))
	for _, err := range []error{
		errGet, errIDs, errWindow, tx.Insert(point(1, 1)), tx.Delete(point(1, 1)), tx.Move(1, nil), tx.Describe(rtree.Description{}),
	} {
		require.ErrorIs(t, err, rtree.ErrClosed)
	}
}
