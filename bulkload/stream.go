package bulkload

import (
	"context"
	"fmt"
	"iter"

	"github.com/hortree/hortree/storage"
)

// A sink takes the points of a stream.
type sink interface {
	// start is called once, before any point.
	start(h *storage.Header) error
	// add takes what [boxer.sortable] gives.
	add(p *storage.Point) error
	putLarge(payload []byte) (stub []byte, err error)
}

// reportEvery is how many points are read between reports of progress.
const reportEvery = 4096

// drain checks each point and hands it to the sink.
func drain(ctx context.Context, points iter.Seq2[storage.Point, error], o *Options, to sink) (err error) {
	var (
		h     *storage.Header
		boxes boxer
		count int64
		point storage.Point // outside the loop, or each would be allocated
	)
	start := func(dims int) (err error) {
		if h, err = o.header(dims); err != nil {
			return err
		}
		boxes = boxer{header: h, putLarge: to.putLarge}
		return to.start(h)
	}
	if o.axes() != 0 {
		if err := start(0); err != nil {
			return err
		}
	}
	for point, err = range points {
		if err == nil && h == nil {
			err = start(len(point.Coords))
		}
		if err == nil && count%reportEvery == 0 {
			o.report(Reading, count, 0)
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
		if err := h.ValidateRecord(&point); err != nil {
			return fmt.Errorf("record %d: %w", count, err)
		}
		h.Reserve(point.ID)
		sortable, err := boxes.sortable(&point)
		if err == nil {
			err = to.add(sortable)
		}
		if err != nil {
			return err
		}
		count++
	}
	if h == nil {
		return fmt.Errorf("%w: there are no points, and no number of dimensions is given", storage.ErrInvalid)
	}
	return ctx.Err()
}
