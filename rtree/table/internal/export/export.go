// Package export writes all the points of an index, in curve order and in
// constant memory, as text, a NumPy array or Parquet.
package export

import (
	"context"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Source is an index to export, which nobody is changing.
type Source struct {
	Index  *rtree.Index
	Info   *rtree.Info
	Schema *schema.Schema
	// Progress, if set, is told now and then how much of the work is done.
	Progress func(done, total int64)
	// Warn is told of whatever the format cannot hold.
	Warn func(message string)

	pass, later int64 // how many passes over the points come before this one, and after
}

// scan makes one pass over the points.
func (s *Source) scan(ctx context.Context, payloads bool, visit func(rtree.Point) error) error {
	var done int64
	for p, err := range s.Index.Window(rtree.Everywhere(s.Info.Dims), &rtree.QueryOptions{Payloads: payloads && len(s.Schema.Kept) > 0}) {
		if done++; err == nil && done%4096 == 0 {
			if s.Progress != nil {
				s.Progress(s.pass*s.Info.Points+done, (s.pass+s.later+1)*s.Info.Points)
			}
			err = ctx.Err()
		}
		if err == nil {
			err = visit(p)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// scanRecords is scan with each point's kept values.
func (s *Source) scanRecords(ctx context.Context, visit func(*input.Record) error) error {
	var record input.Record
	return s.scan(ctx, true, func(p rtree.Point) (err error) {
		record.ID, record.Coords = p.ID, p.Coords
		if record.Kept, err = s.Schema.AppendValues(record.Kept[:0], &p); err != nil {
			return err
		}
		return visit(&record)
	})
}

// Text writes a row for each point, and closes w.
func (s *Source) Text(ctx context.Context, w *output.Writer) error {
	var text []byte
	err := s.scan(ctx, true, func(p rtree.Point) (err error) {
		if text, err = w.Append(text[:0], &output.Row{Result: &rtree.Neighbor{Point: p}}); err == nil {
			_, err = w.Write(text)
		}
		return err
	})
	if err != nil {
		return err
	}
	return w.Close()
}
