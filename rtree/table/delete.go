package table

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// Delete removes every row that has one of the keys, and returns how many there were.
func (tx *Tx) Delete(keys ...string) (int64, error) {
	return tx.DeleteRows(tx.table.withKeys(keys, tx.get))
}

// DeleteRows removes just the rows that a query on the table finds, and returns
// how many there were. The query must read payloads, as one with the options from
// [Table.Options] does. A row that is gone already is passed over.
func (tx *Tx) DeleteRows(rows iter.Seq2[rtree.Point, error]) (int64, error) {
	d := deletion{Tx: tx, crowd: map[string]int{}}
	for p, err := range rows {
		if err == nil {
			err = d.add(p)
		}
		if err != nil {
			return d.deleted, err
		}
	}
	err := d.leave()
	return d.deleted, err
}

// A deletion removes rows one by one. To find a row may take a look at all others in
// the same place, so where many come from one place, they go together.
type deletion struct {
	*Tx
	deleted int64
	at      []float64
	seen    int            // rows from that place
	crowd   map[string]int // how many of each are still to go
	room    []byte
}

func (d *deletion) add(p rtree.Point) error {
	const few = 8
	if !slices.Equal(p.Coords, d.at) {
		if err := d.leave(); err != nil {
			return err
		}
		d.at, d.seen = append(d.at[:0], p.Coords...), 0
	}
	if d.seen++; d.seen > few {
		d.crowd[string(d.identity(p))]++
		return nil
	}
	switch err := d.points.DeleteExact(p); {
	case err == nil:
		d.deleted++
	case !errors.Is(err, rtree.ErrNotFound):
		return err
	case len(p.Payload) == 0 && d.table.lacksPayload(p):
		return refuse("the row with the id %d came without its payload; query with the options from Table.Options", p.ID)
	}
	return nil
}

func (d *deletion) identity(p rtree.Point) []byte {
	d.room = append(binary.LittleEndian.AppendUint64(d.room[:0], p.ID), p.Payload...)
	return d.room
}

// leave removes the rest of the rows from the current place.
func (d *deletion) leave() error {
	if len(d.crowd) == 0 {
		return nil
	}
	corner := d.at[:len(d.table.schema.Coords)]
	n, err := d.points.DeleteFunc(rtree.Box{Min: corner, Max: corner}, func(p rtree.Point) bool {
		if !slices.Equal(p.Coords, d.at) || d.crowd[string(d.identity(p))] == 0 {
			return false
		}
		d.crowd[string(d.room)]--
		return true
	})
	d.deleted, d.crowd = d.deleted+n, map[string]int{}
	return err
}

// lacksPayload reports whether p, which has no payload, stands for a row that has one.
func (t *Table) lacksPayload(p rtree.Point) bool {
	dims, alike := len(t.schema.Coords), false
	if t.schema.Shapes {
		return true
	}
	for q, err := range t.Window(rtree.Box{Min: p.Coords[:dims], Max: p.Coords[:dims]}, &rtree.QueryOptions{Payloads: true}) {
		if err == nil && q.ID == p.ID && slices.Equal(q.Coords, p.Coords) {
			if alike = true; len(q.Payload) == 0 {
				return false
			}
		}
	}
	return alike
}

// Delete removes, in one transaction, the rows that [rtree.Window] finds
// with the same arguments, and returns how many there were. With options from
// [Table.Options], those are the rows in the box that meet the conditions. A shape
// goes if it reaches into the box, and not if only its own box does.
func (t *Table) Delete(ctx context.Context, box rtree.Box, options *rtree.QueryOptions) (int64, error) {
	o := *cmp.Or(options, &rtree.QueryOptions{})
	o.Payloads = true
	return t.remove(ctx, t.schema, func(tx *Tx) (int64, error) {
		switch {
		case t.schema.Shapes:
			return tx.DeleteRows(t.shapesIn(box, &o))
		case o.Filter == nil && o.Region == nil:
			return tx.points.DeleteWindow(box)
		}
		return tx.DeleteRows(t.Window(box, &o))
	})
}

// shapesIn returns the shapes that reach into a box.
func (t *Table) shapesIn(box rtree.Box, o *rtree.QueryOptions) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		d, _, err := t.describe()
		info, errInfo := t.Info()
		if err = cmp.Or(err, errInfo); err != nil {
			yield(rtree.Point{}, err)
			return
		}
		asker := shape.NewAsker(info, nil)
		asker.Wrap = d.schema.Wrapped
		for n, err := range t.Search(asker.Box(box), o) {
			if !yield(n.Point, err) {
				return
			}
		}
	}
}

// Delete removes the list's [List.Rows] from t, in one transaction, and returns how
// many there were.
func (l *List) Delete(ctx context.Context, t *Table) (int64, error) {
	return t.remove(ctx, l.schema, func(tx *Tx) (int64, error) { return tx.DeleteRows(l.Rows(t)) })
}

// Delete removes the selected rows, in one transaction, and returns how many there
// were. t is the table that selected them, or that file opened again.
func (s *Selection) Delete(ctx context.Context, t *Table) (int64, error) {
	return t.remove(ctx, s.answer.schema, func(tx *Tx) (int64, error) {
		if box, ok := s.plainBox(); ok {
			return tx.points.DeleteWindow(box)
		}
		return tx.DeleteRows(s.Rows(t.Index))
	})
}

// plainBox returns the box if the selection is just the points in one. Those can be
// deleted without looking for each.
func (s *Selection) plainBox() (rtree.Box, bool) {
	o, dims := &s.answer.options, len(s.answer.schema.Coords)
	window, ok := s.query.Region.(*rtree.Box)
	if !ok || s.marks != nil || s.answer.schema.Holds != rtree.HoldsPoints ||
		s.query.Refiner != nil || s.query.Predicate != rtree.Intersects || s.query.Limit != 0 || o.Filter != nil {
		return rtree.Box{}, false
	}
	if o.Region == nil {
		return *window, true
	}
	conditions, ok := o.Region.(rtree.Box)
	all := rtree.Everywhere(dims)
	return conditions, ok && slices.Equal(window.Min, all.Min) && slices.Equal(window.Max, all.Max)
}

// remove runs a transaction that deletes rows, which were chosen under some schema.
func (t *Table) remove(ctx context.Context, chosen *schema.Schema, fn func(*Tx) (int64, error)) (deleted int64, err error) {
	if !chosen.HasColumnsOf(t.schema) {
		return 0, errRebuilt
	}
	err = t.Edit(ctx, func(tx *Tx) (err error) {
		deleted, err = fn(tx)
		return err
	})
	if err != nil {
		return 0, err
	}
	return deleted, nil
}
