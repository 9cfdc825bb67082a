// Package export writes all the points of an index, in curve order and in
// constant memory, as text, a NumPy array or Parquet.
package export

import (
	"context"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/output"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/rtree"
)

// A Source is an index to export, which nobody is changing.
type Source struct {
	Index  *rtree.Index
	Info   *rtree.Info
	Schema *schema.Schema
	// Progress is told now and then how many points a pass has dealt with.
	Progress func(pass string, points int64)
	// Warn is told of whatever the format cannot hold.
	Warn func(message string)
}

// scan makes one pass over the points.
func (s *Source) scan(ctx context.Context, pass string, payloads bool, visit func(rtree.Point) error) error {
	var done int64
	for p, err := range s.Index.Window(s.Schema.Everywhere(), &rtree.QueryOptions{Payloads: payloads && len(s.Schema.Kept) > 0}) {
		if done++; err == nil && done%4096 == 0 {
			s.Progress(pass, done)
			err = ctx.Err()
		}
		if err == nil {
			err = visit(p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// scanRecords is scan with each point's kept values.
func (s *Source) scanRecords(ctx context.Context, pass string, visit func(*input.Record) error) error {
	decoder := s.Schema.NewDecoder()
	var record input.Record
	return s.scan(ctx, pass, true, func(p rtree.Point) (err error) {
		record.ID, record.Coords = p.ID, p.Coords
		if record.Kept, err = decoder.Values(&p); err != nil {
			return err
		}
		return visit(&record)
	})
}

// Text writes a row for each point, and closes w.
func (s *Source) Text(ctx context.Context, w *output.Writer) error {
	encoder := w.NewEncoder()
	var row []byte
	err := s.scan(ctx, "writing", true, func(p rtree.Point) (err error) {
		if row, err = encoder.Append(row[:0], 0, &rtree.Neighbor{Point: p}); err == nil {
			_, err = w.Write(row)
		}
		return err
	})
	if err != nil {
		return err
	}
	return w.Close()
}
