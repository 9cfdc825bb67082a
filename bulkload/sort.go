package bulkload

import (
	"context"
	"iter"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// Sort orders the points along a curve that it fits to them, cuts them into
// leaves, and finishes the draft. It uses all cores. Outliers get leaves of their
// own, at the two ends of the curve, so up to three leaves may not be full. A leaf
// larger than the default also ends early once it holds 16 MiB of payloads.
//
// Points that do not fit in the memory budget go to a temporary file in the
// draft's folder, a little larger than they are. It is gone when Sort returns.
//
// Sort copies each point, so the stream may reuse its slices. It stops at the
// stream's first error, and returns that.
func Sort(ctx context.Context, draft *storage.Draft, points iter.Seq2[storage.Point, error], options Options) error {
	words, err := options.arenaWords()
	if err != nil {
		return err
	}
	return withLoader(ctx, draft, &options, words, func(l *loader) error {
		if err := l.read(points); err != nil {
			return err
		}
		return l.fitAndPack()
	})
}

// read takes the whole stream, and completes the header but for its order.
func (l *loader) read(points iter.Seq2[storage.Point, error]) error {
	if err := drain(l.ctx, points, l.options, l); err != nil {
		return err
	}
	d, err := l.options.describe(l.header)
	if !d.Unnamed {
		favourPlace(l.sample, l.header.Columns)
	}
	return err
}

// fitAndPack writes what has been read, along a new curve.
func (l *loader) fitAndPack() (err error) {
	if l.order, err = curve.Fit(l.options.Curve, l.options.Scale, l.sample); err != nil {
		return err
	}
	l.header.Fitted = l.total
	if l.header.Order, err = l.order.MarshalBinary(); err != nil {
		return err
	}
	if err := l.sortAll(); err != nil {
		return err
	}
	p := &packer{ctx: l.ctx, draft: l.draft, options: l.options, total: l.total, breaks: l.breaks}
	defer p.stop()
	if err = p.start(l.header); err == nil && len(l.runs) == 0 {
		err = p.addSorted(l.memory[:l.words], l.items, l.largest)
	} else if err == nil {
		err = l.emit(p.addRecord)
	}
	if err != nil {
		return err
	}
	return p.finish()
}
