package schema

import (
	"context"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// Scan hands every point of an index with schema s to visit, in curve order,
// with its kept values. Their slices are valid only during the call.
func (s *Schema) Scan(ctx context.Context, ix *rtree.Index, visit func(rtree.Point, []input.Value) error) error {
	decoder := s.NewDecoder()
	for p, err := range ix.Window(s.Everywhere(), &rtree.QueryOptions{Payloads: len(s.Kept) > 0}) {
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		values, err := decoder.Values(&p)
		if err != nil {
			return err
		}
		if err := visit(p, values); err != nil {
			return err
		}
	}
	return nil
}
