package table

import (
	"cmp"
	"context"
	"iter"

	"github.com/hortree/hortree/rtree"
)

// WriteRows writes rows that need no query, such as those of [Table.Lookup] or
// [Selection.Rows], and returns how many there were.
func (w *Writer) WriteRows(ctx context.Context, rows iter.Seq2[rtree.Point, error]) (n int64, _ error) {
	var text []byte
	for p, err := range rows {
		if err = cmp.Or(err, ctx.Err()); err == nil {
			text, err = w.Append(text[:0], &Row{Result: &rtree.Neighbor{Point: p}})
		}
		if err == nil {
			_, err = w.Write(text)
		}
		if err != nil {
			return n, err
		}
		n++
	}
	return n, nil
}
