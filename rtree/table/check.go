package table

import (
	"context"
	"errors"
	"fmt"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/shape"
)

// Check is [rtree.Index.Check], and then verifies each row's key, kept columns
// and geometry. Several faults come joined, as by [errors.Join].
func (t *Table) Check(ctx context.Context) error {
	if err := t.Index.Check(ctx); err != nil {
		return err
	}
	s, err := t.latest()
	if err != nil || !s.HasPayloads() {
		return err
	}
	const most = 10
	var faults []error
	var values []input.Value
	for p, err := range t.all(ctx) {
		if err != nil {
			return err
		}
		if values, err = s.AppendValues(values[:0], &p); err == nil && s.Shapes {
			if err = shape.Check(p); err != nil {
				err = fmt.Errorf("shape %s: %w", t.Key(p), err)
			}
		}
		if err != nil {
			if faults = append(faults, fmt.Errorf("at %v: %w", p.Coords, err)); len(faults) == most {
				break
			}
		}
	}
	return errors.Join(faults...)
}
