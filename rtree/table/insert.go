package table

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// InsertOptions adjust [Table.Insert]. Nil means the zero value.
type InsertOptions struct {
	// Replace makes each row take the place of every point that has its id. Of
	// rows with the same id, the last one wins. The files must have ids.
	Replace bool
	// Progress, if set, is called now and then while the files are read, as in [Build].
	Progress func(rtree.Progress)
}

// Insert adds all the rows of some files in one transaction, or none of them,
// and returns how many it read. The table must have been opened as writable.
//
// files and read are as for [Build], but Insert sets read's Match and FirstID
// itself. Columns are matched to the table's by name, or by position where a
// file has no names. Rows without ids are numbered on from the largest id that
// the index ever held.
func (t *Table) Insert(ctx context.Context, files []string, read *input.Options, options *InsertOptions) (rows int64, err error) {
	o, matched := cmp.Or(options, &InsertOptions{}), *cmp.Or(read, &input.Options{})
	err = t.Update(ctx, func(tx *rtree.Tx) error {
		info, err := t.Info() // inside the transaction, so that no other takes the same ids
		if err != nil {
			return err
		}
		matched.Match, matched.FirstID = &t.schema.Schema, info.NextID
		r, err := input.Open(ctx, files, &matched)
		if err != nil {
			return err
		}
		defer r.Close() //nolint:errcheck // It returns nil.
		rows, err = t.insert(tx, r, o, info.NextID)
		if err == nil {
			warnOfSkipped(read, r)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return rows, nil
}

func (t *Table) insert(tx *rtree.Tx, r *input.Reader, o *InsertOptions, nextID uint64) (rows int64, _ error) {
	numbered := r.Schema().ID == ""
	var last input.Position
	for p, err := range points(r, t.schema) {
		switch {
		case err != nil:
			return 0, err
		case numbered && o.Replace:
			return 0, invalidf("InsertOptions.Replace goes by id, and %s has no ids; name their column with Options.ID", r.Position().File)
		case numbered && nextID == math.MaxUint64:
			return 0, fmt.Errorf("%w: the index has used up the ids, so records cannot be numbered; give ids with Options.ID", input.ErrData)
		}
		// The points of a MultiPoint are one record, and do not replace each other.
		if o.Replace && r.Position() != last {
			last, err = r.Position(), tx.Put(p)
		} else {
			err = tx.Insert(p)
		}
		if err != nil {
			return 0, fmt.Errorf("%v: %w", r.Position(), err)
		}
		if rows++; rows%4096 == 0 && o.Progress != nil {
			o.Progress(reading(r, rows))
		}
	}
	return rows, nil
}

// points returns r's records as points, with their kept values in the payloads.
// It allocates nothing for a record.
func points(r *input.Reader, s *schema.Schema) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		var payload []byte
		for r.Next() {
			record := r.Record()
			if len(record.Kept) > 0 {
				if payload = s.AppendPayload(payload[:0], nil, record.Kept); len(payload) > rtree.MaxPayload {
					yield(rtree.Point{}, fmt.Errorf("%v: %w: the kept columns take %d bytes, and the limit is %d; keep fewer with Options.Keep",
						r.Position(), input.ErrData, len(payload), rtree.MaxPayload))
					return
				}
			}
			if !yield(rtree.Point{ID: record.ID, Coords: record.Coords, Payload: payload}, nil) {
				return
			}
		}
		if err := r.Err(); err != nil {
			yield(rtree.Point{}, err)
		}
	}
}

// reading measures in bytes, or in records if the input's size is unknown.
func reading(r *input.Reader, records int64) rtree.Progress {
	done, total := r.Progress()
	if total == 0 {
		done = records
	}
	return rtree.Progress{Phase: rtree.Reading, Done: done, Total: total}
}

func warnOfSkipped(read *input.Options, r *input.Reader) {
	switch n := r.Skipped(); {
	case n == 1:
		warn(read, "skipped 1 bad record")
	case n > 1:
		warn(read, fmt.Sprintf("skipped %d bad records", n))
	}
}

func warn(read *input.Options, message string) {
	if read != nil && read.Warn != nil {
		read.Warn(message)
	}
}
