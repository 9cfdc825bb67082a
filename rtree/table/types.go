package table

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// described is a schema, and the metadata from which it was read.
type described struct {
	metadata []byte
	schema   *schema.Schema
	counted  atomic.Pointer[count] // if the metadata has no censuses
	types    atomic.Pointer[[]input.Type]
}

// A count is the censuses of some kept columns, taken from the rows.
type count struct {
	state    state
	censuses map[int]input.Census
}

// A state tells most versions of an index apart.
type state struct {
	points, payloadBytes int64
	nextID               uint64
}

// latest returns the schema as the last commit has left it.
func (t *Table) latest() (*schema.Schema, error) {
	d, _, err := t.describe()
	if err != nil {
		return nil, err
	}
	return d.schema, nil
}

// refresh reads the schema again after a write. If that fails, so will the next
// call that needs it.
func (t *Table) refresh() { _, _ = t.latest() }

func (t *Table) describe() (*described, state, error) {
	info, err := t.Info()
	if err != nil {
		return nil, state{}, err
	}
	d := t.current.Load()
	if !bytes.Equal(d.metadata, info.Metadata) {
		s, err := t.schemaOf(&info)
		if err != nil {
			return nil, state{}, err
		}
		d = &described{metadata: info.Metadata, schema: s}
		t.current.Store(d)
	}
	return d, state{info.Points, info.PayloadBytes, info.NextID}, nil
}

var errRebuilt = errors.New("the index has been built again with other columns; open it again")

// schemaOf returns the schema of a later state of the index, which may be another
// file if the table follows a writer.
func (t *Table) schemaOf(info *rtree.Info) (*schema.Schema, error) {
	s, err := schema.Of(info)
	if err == nil && !s.HasColumnsOf(t.schema) {
		return nil, errRebuilt
	}
	return s, err
}

// Types returns the type of each kept column, which is decided from all its
// values. Conditions compare by it, and [Table.Value] reads by it.
//
// A table stores its types, and keeps them true as rows are added. Where an index
// has none stored, the first call reads every row.
func (t *Table) Types(ctx context.Context) ([]input.Type, error) { return t.types(ctx) }

// types returns the types that [Table.censuses] give.
func (t *Table) types(ctx context.Context, columns ...int) ([]input.Type, error) {
	censuses, err := t.censuses(ctx, columns...)
	return typesOf(censuses), err
}

func typesOf(censuses []input.Census) []input.Type {
	types := make([]input.Type, len(censuses))
	for i, c := range censuses {
		types[i] = c.Type(nil)
	}
	return types
}

// censuses returns one census for each kept column. If any columns are listed,
// the others' may be empty. A census may still count rows that were deleted.
func (t *Table) censuses(ctx context.Context, columns ...int) ([]input.Census, error) {
	d, now, err := t.describe()
	if err != nil {
		return nil, err
	}
	if len(d.schema.Censuses) == len(d.schema.Kept) {
		return d.schema.Censuses, nil
	}
	known := &count{now, map[int]input.Census{}}
	if before := d.counted.Load(); before != nil && before.state == now {
		maps.Copy(known.censuses, before.censuses)
	}
	censuses, wanted := make([]input.Census, len(d.schema.Kept)), make([]bool, len(d.schema.Kept))
	for i := range censuses {
		c, isKnown := known.censuses[i]
		censuses[i], wanted[i] = c, !isKnown && (len(columns) == 0 || slices.Contains(columns, i))
	}
	if err := t.countValues(ctx, censuses, wanted); err != nil {
		return nil, err
	}
	for i, c := range censuses {
		if wanted[i] {
			known.censuses[i] = c
		}
	}
	d.counted.Store(known)
	return censuses, nil
}

// countValues adds every row's values in the wanted columns to their censuses.
func (t *Table) countValues(ctx context.Context, censuses []input.Census, wanted []bool) error {
	for len(wanted) > 0 && !wanted[len(wanted)-1] {
		wanted = wanted[:len(wanted)-1]
	}
	if len(wanted) == 0 {
		return nil
	}
	for p, err := range t.all(ctx) {
		if err != nil {
			return err
		}
		kept := t.schema.Cursor(p.Payload)
		for i := range wanted {
			if v := kept.Skip(); wanted[i] {
				censuses[i].Add(v)
			}
		}
	}
	return nil
}

// all returns every row, with its payload.
func (t *Table) all(ctx context.Context) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		for p, err := range t.Window(rtree.Everywhere(len(t.schema.Coords)), &rtree.QueryOptions{Payloads: true}) {
			if err = cmp.Or(err, ctx.Err()); !yield(p, err) || err != nil {
				return
			}
		}
	}
}
