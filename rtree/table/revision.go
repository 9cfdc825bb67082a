package table

import (
	"context"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A revision keeps a table's stored schema true through one write.
//
// To store a schema costs a checkpoint, which a small write should not pay. So its
// values are left uncounted unless they change what a user sees: a type, or the
// number of values that do not fit it. Counts may therefore lag, and they still
// include deleted rows, so all rows are counted again before a column changes its
// kind.
type revision struct {
	table    *Table
	before   *schema.Schema
	info     rtree.Info
	censuses []input.Census // nil if they are not known
	learned  bool           // they were not stored
}

// manyRows is the size of a write beside which a checkpoint is cheap.
const manyRows = 4096

// revise must be called inside the write.
func (t *Table) revise() (*revision, error) {
	s, err := t.latest()
	if err != nil {
		return nil, err
	}
	info, err := t.Info()
	return &revision{table: t, before: s, info: info, censuses: s.Censuses}, err
}

func (r *revision) encoder() encoder { return encoder{schema: *r.before, nextID: r.info.NextID} }

// learn returns the censuses, and reads every row if the table has none stored.
func (r *revision) learn(ctx context.Context) (_ []input.Census, err error) {
	if len(r.censuses) < len(r.before.Kept) && !r.before.IsForeign() {
		r.censuses, err = r.table.censuses(ctx)
		r.learned = true
	}
	return r.censuses, err
}

// description returns what to store after e has made some rows, whose values
// have the added censuses.
func (r *revision) description(ctx context.Context, e *encoder, added []input.Census, rows int64) (rtree.Description, error) {
	changed := e.schema.TextKeys != r.before.TextKeys || e.schema.Wrapped != r.before.Wrapped
	if len(r.censuses) > 0 && rows > 0 {
		shows, err := r.add(ctx, added)
		if err != nil {
			return rtree.Description{}, err
		}
		changed = changed || shows || r.learned || rows >= manyRows
	}
	if !changed || r.before.IsForeign() {
		return rtree.Description{Metadata: r.info.Metadata, Required: r.info.MetadataRequired}, nil
	}
	return e.description(r.censuses)
}

// add takes in the censuses of new values, and reports whether that shows.
func (r *revision) add(ctx context.Context, added []input.Census) (shows bool, _ error) {
	r.censuses = slices.Clone(r.censuses)
	again := make([]bool, len(added))
	for i, before := range r.censuses {
		c := &r.censuses[i]
		c.Merge(added[i])
		was, is := before.Type(nil), c.Type(nil)
		misfits, _ := added[i].Misfits(is)
		shows = shows || is != was || misfits > 0
		if again[i] = !r.learned && is.Kind != was.Kind && (is.Kind == input.Text || was.Kind == input.Text); again[i] {
			*c = before.Cleared()
			c.Merge(added[i])
		}
	}
	return shows, r.table.countValues(ctx, r.censuses, again)
}

// Compact is [rtree.Index.Compact], but first decides the type of each kept
// column anew, from the rows that there are now, and stores it.
func (t *Table) Compact(ctx context.Context, options *rtree.CompactOptions) error {
	info, err := t.Info()
	if err != nil {
		return err
	}
	if info.Ordered && len(t.schema.Kept) > 0 && !t.schema.IsForeign() {
		if err := t.Update(ctx, func(tx *rtree.Tx) error { return t.recount(ctx, tx) }); err != nil {
			return err
		}
		t.refresh()
	}
	return t.Index.Compact(ctx, options)
}

func (t *Table) recount(ctx context.Context, tx *rtree.Tx) error {
	r, err := t.revise()
	if err != nil {
		return err
	}
	censuses := make([]input.Census, len(r.before.Kept))
	for i, c := range r.censuses {
		censuses[i] = c.Cleared()
	}
	if err := t.countValues(ctx, censuses, slices.Repeat([]bool{true}, len(censuses))); err != nil {
		return err
	}
	e := r.encoder()
	description, err := e.description(censuses)
	if err != nil {
		return err
	}
	return tx.Describe(description)
}
