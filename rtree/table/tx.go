package table

import (
	"context"
	"fmt"
	"iter"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// Edit runs fn as a transaction on rows, with the guarantees of
// [rtree.Index.Update]. Use it in place of Update, whose points would bypass the
// table's keys and types.
func (t *Table) Edit(ctx context.Context, fn func(*Tx) error) error {
	defer t.refresh()
	return t.Update(ctx, func(points *rtree.Tx) error {
		r, err := t.revise()
		if err != nil {
			return err
		}
		tx := &Tx{table: t, points: points, records: newRecordEncoder(r.encoder(), t.kept)}
		if err := fn(tx); err != nil {
			return err
		}
		description, err := r.description(ctx, &tx.records.encoder, tx.records.added, tx.records.rows)
		if err != nil {
			return err
		}
		return points.Describe(description)
	})
}

// A Tx changes the rows of a table. Each of its methods sees the effect of those
// before. It is for one goroutine, until its function returns.
//
// The methods that go by key are quick if the table was opened with
// [rtree.OpenOptions.IndexIDs]. Otherwise a transaction that uses them reads the
// whole index. After [rtree.ErrInvalid] or [rtree.ErrNotFound] no row has changed,
// and the transaction may go on.
type Tx struct {
	table   *Table
	points  *rtree.Tx
	records *recordEncoder
}

// Insert adds a row, even if others have its key.
func (tx *Tx) Insert(r Record) error {
	p, _, err := tx.records.encode(&r, false)
	if err != nil {
		return err
	}
	return tx.records.countIf(tx.points.Insert(p))
}

// Put adds a row in place of every row that has its key, if any has.
func (tx *Tx) Put(r Record) error {
	if r.Key == "" {
		return errKeyless
	}
	p, _, err := tx.records.encode(&r, false)
	var others []rtree.Point
	if err == nil && p.ID >= schema.FirstHash { // other keys may have this id
		_, others, err = tx.find(&p)
	}
	if err != nil {
		return err
	}
	return tx.store([]rtree.Point{p}, others)
}

// Update is like Put, but the columns that r's Values lack keep their values.
// If several rows have the key, they must agree in those columns.
//
// If r has neither Coords nor a Shape, every row with its key gets its Values and
// stays where it is. If there is no such row, that fails with [rtree.ErrNotFound].
func (tx *Tx) Update(r Record) error { return tx.update(&r, true) }

// Move gives the row with a key new coordinates, and keeps its other columns. It
// is like Update, but fails with [rtree.ErrNotFound] where that would add a row.
func (tx *Tx) Move(key string, coords []float64) error {
	if len(coords) == 0 {
		return refuse("there are no coordinates to move to")
	}
	return tx.update(&Record{Key: key, Coords: coords}, false)
}

var errKeyless = refuse("the record has no key")

func (tx *Tx) update(r *Record, mayAdd bool) error {
	if r.Key == "" {
		return errKeyless
	}
	p, g, err := tx.records.encode(r, true)
	if err != nil {
		return err
	}
	same, others, err := tx.find(&p)
	switch {
	case err != nil:
		return err
	case len(same) == 0 && !mayAdd:
		return fmt.Errorf("%w: no row has the id %q", rtree.ErrNotFound, r.Key)
	}
	rows, err := updated(tx.table.schema, same, p, &g)
	if err != nil {
		return err
	}
	return tx.store(rows, others)
}

// find returns the points with p's key, and the others with its id.
func (tx *Tx) find(p *rtree.Point) (same, others []rtree.Point, err error) {
	stored, err := tx.points.Get(p.ID)
	same, others = split(tx.table.schema, stored, p)
	return same, others, err
}

// store makes some rows, and others with the same id, the only ones that have it.
func (tx *Tx) store(rows, others []rtree.Point) error {
	err := tx.points.Put(rows[0])
	for _, p := range append(others, rows[1:]...) {
		if err == nil {
			err = tx.points.Insert(p)
		}
	}
	return tx.records.countIf(err)
}

// Get returns the rows that have some keys, as the transaction has left them, in
// the order of the keys.
func (tx *Tx) Get(keys ...string) ([]Record, error) {
	var records []Record
	for p, err := range tx.table.withKeys(keys, tx.get) {
		var r Record
		if err == nil {
			r, err = tx.table.Record(p)
		}
		if err != nil {
			return nil, err
		}
		records = append(records, r)
	}
	return records, nil
}

func (tx *Tx) get(ids []uint64) iter.Seq2[rtree.Point, error] {
	points, err := tx.points.Get(ids...)
	if err != nil {
		return func(yield func(rtree.Point, error) bool) { yield(rtree.Point{}, err) }
	}
	return rtree.Points(points)
}
