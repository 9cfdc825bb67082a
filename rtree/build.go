package rtree

import (
	"cmp"
	"context"
	"iter"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/storage"
)

// BuildOptions describe a new index. Nil, like the zero value, is a good default.
type BuildOptions struct {
	// Holds says whether the records are points, boxes or shapes.
	Holds Holds
	// Dims is the number of axes. The default is the number of Columns, or else
	// follows from the first record's coordinates.
	Dims int
	// Columns optionally names the axes, and Metadata is the caller's own. Both
	// come back in [Info]. Together they may have 1 MiB. Names such as lon and
	// lat, or x, y and z, tell the automatic Scale which axes to favour.
	Columns  []string
	Metadata []byte
	// Describe, if set, is called once after the last point, and overrides Metadata.
	// It is for metadata that depends on all the points.
	Describe func() (Description, error)

	// The next four change how many leaves a query reads, but never its answer. A
	// leaf is a block of neighbouring points that is read as a whole.

	// Curve is the order in which points fill the leaves.
	Curve Curve
	// Scale gives each axis a unit, and so sets the shape of the leaves. See also
	// [Index.SuggestScale].
	Scale Scale
	// LeafSize is the number of points in a full leaf. The default fills 4 KiB. A
	// larger leaf is ended early once it holds 16 MiB of payloads.
	LeafSize int
	// Sketch says whether to store a coarse copy of each leaf's points, by which
	// queries skip leaves. The default does so in two or more dimensions.
	Sketch Sketch

	// Memory is the budget in bytes, at least 1 MiB; the default is 256 MiB.
	// Points beyond it are spilled to a temporary file beside the index. A leaf
	// is written in one piece, so with very large payloads a build may exceed the
	// budget, by up to 64 MiB. Large shapes are written as they come, and never held.
	Memory int64
	// Replace allows an existing file to be replaced, unless it is open for
	// writing. The new file keeps its owner, group and permissions, as far as
	// this process may set them. Without Replace, Build fails with [io/fs.ErrExist].
	Replace bool
	// Progress, if set, is called often, on the goroutine that called Build.
	Progress func(Progress)
}

// Build writes an index of the points to path, using all cores. The file
// appears complete and durable or not at all, and the same points give the same
// file. An empty stream gives an empty index, if the options say how many
// dimensions it has.
//
// Build copies each point, so the stream may reuse its slices. It stops at the
// stream's first error, and returns that.
func Build(ctx context.Context, path string, points iter.Seq2[Point, error], options *BuildOptions) error {
	o := cmp.Or(options, &BuildOptions{})
	draft, err := storage.Create(path, o.Replace)
	if err != nil {
		return err
	}
	defer draft.Discard()
	err = bulkload.Sort(ctx, draft, points, bulkload.Options{
		Holds: o.Holds, Dims: o.Dims, Columns: o.Columns, Metadata: o.Metadata, LeafSize: o.LeafSize, Sketch: o.Sketch,
		Curve: o.Curve, Scale: o.Scale, Memory: o.Memory, Progress: o.Progress,
		Describe: Description{Metadata: o.Metadata}.forBuild(o.Describe),
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return draft.Publish()
}

// Points returns a slice as a stream for [Build].
func Points(points []Point) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		for _, p := range points {
			if !yield(p, nil) {
				return
			}
		}
	}
}
