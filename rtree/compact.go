package rtree

import (
	"cmp"
	"context"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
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
	same := optionsLike(v.snapshot.Header(), v.order, nil)
	same.Memory, same.Progress = options.Memory, options.Progress
	if options.Scale != nil {
		same.Scale = *options.Scale
	}
	return bulkload.Rebuild(ctx, draft, bulkload.Base{Snapshot: v.snapshot}, Points(nil), same)
}

// optionsLike returns the options that build another index like one that exists. Its
// order may be nil, and so may later, which gives a new description.
func optionsLike(h *storage.Header, order *curve.Order, later func() (Description, error)) bulkload.Options {
	same := bulkload.Options{
		Holds: h.Holds, Dims: h.Axes(), Columns: h.Columns, NextID: h.NextID, LeafSize: h.LeafSize, Sketch: SketchOff,
		Describe: describe(h).forBuild(later),
	}
	if h.Sketches {
		same.Sketch = SketchOn
	}
	if order != nil {
		same.Curve, same.Scale = order.Kind(), order.Scale()
	}
	return same
}
