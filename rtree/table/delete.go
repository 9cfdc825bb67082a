package table

import (
	"cmp"
	"context"
	"slices"

	"github.com/hortree/hortree/rtree"
)

// Delete removes, in one transaction, the rows that [rtree.Index.Window] finds
// with the same arguments, and returns how many there were. With options from
// [Table.Options], those are the rows in the box that meet the conditions.
func (t *Table) Delete(ctx context.Context, box rtree.Box, options *rtree.QueryOptions) (deleted int64, err error) {
	err = t.Update(ctx, func(tx *rtree.Tx) (err error) {
		if options == nil || options.Filter == nil && options.Region == nil {
			deleted, err = tx.DeleteWindow(box)
			return err
		}
		var doomed []rtree.Point
		for p, err := range t.Window(box, options) {
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			doomed = append(doomed, rtree.Point{ID: p.ID, Coords: slices.Clone(p.Coords)})
		}
		deleted = int64(len(doomed))
		return t.deleteAt(tx, doomed, options.Filter)
	})
	if err != nil {
		return 0, err
	}
	return deleted, nil
}

// deleteAt removes the points that pass filter and lie where doomed ones do. A
// transaction cannot tell apart two points that differ only in their payloads,
// so it clears each such spot, and puts back the points that are to stay.
func (t *Table) deleteAt(tx *rtree.Tx, doomed []rtree.Point, filter func(rtree.Point) bool) error {
	compare := func(a, b rtree.Point) int { return slices.Compare(a.Coords, b.Coords) }
	slices.SortFunc(doomed, compare)
	var spared []rtree.Point
	for _, at := range slices.CompactFunc(doomed, func(a, b rtree.Point) bool { return compare(a, b) == 0 }) {
		for p, err := range t.Window(rtree.Box{Min: at.Coords, Max: at.Coords}, &rtree.QueryOptions{Payloads: true}) {
			if err == nil {
				err = tx.Delete(p)
			}
			if err != nil {
				return err
			}
			if filter != nil && !filter(p) {
				spared = append(spared, p.Clone())
			}
		}
	}
	for _, p := range spared {
		if err := tx.Insert(p); err != nil {
			return err
		}
	}
	return nil
}
