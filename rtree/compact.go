package rtree

import (
	"cmp"
	"context"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/storage"
)

// CompactOptions adjust [Index.Compact]. Nil, like the zero value, is the default.
type CompactOptions struct {
	// Scale, if set, becomes the index's scale from now on. Otherwise the index
	// keeps the one that it was asked for, and an automatic one is chosen anew.
	Scale *Scale
	// Memory and Progress have the same meaning as in [BuildOptions].
	Memory   int64
	Progress func(Progress)
}

// Compact builds the index again from its own points, and atomically puts the
// new file in place of the old. That fills the leaves, lays them out for the
// points there are now, and gives back free space. The index must be writable.
// Queries go on meanwhile, and other writes wait. The folder needs room for the
// second file. [Index.Outgrown] tells when inserts have made this worth doing.
//
// On Windows the last step waits for running queries, as in [Index.Update].
func (ix *Index) Compact(ctx context.Context, options *CompactOptions) error {
	return ix.write(ctx, func() error {
		draft, err := storage.Create(ix.location, true)
		if err != nil {
			return err
		}
		defer draft.Discard()
		if err := ix.rebuild(ctx, draft, cmp.Or(options, &CompactOptions{})); err != nil {
			return err
		}
		return ix.replace(ctx, draft)
	})
}

func (ix *Index) rebuild(ctx context.Context, draft *storage.Draft, options *CompactOptions) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	h := v.snapshot.Header()
	same := bulkload.Options{
		Holds: h.Holds, Dims: h.Axes(), Columns: h.Columns, NextID: h.NextID, LeafSize: h.LeafSize, Sketch: SketchOff,
		Memory: options.Memory, Progress: options.Progress, Describe: describe(h).unless(nil),
	}
	if h.Sketches {
		same.Sketch = SketchOn
	}
	if v.order != nil {
		same.Curve, same.Scale = v.order.Kind(), v.order.Scale()
	}
	if options.Scale != nil {
		same.Scale = *options.Scale
	}
	points := func(yield func(Point, error) bool) {
		if err := v.Window(v.tree, Everywhere(h.Dims), &QueryOptions{Payloads: true}, yield); err != nil {
			yield(Point{}, err)
		}
	}
	return bulkload.Sort(ctx, draft, points, same)
}
