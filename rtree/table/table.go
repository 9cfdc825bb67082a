package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Table is an open index together with the names and kinds of its columns.
// It has all the methods of the index, and is as safe for concurrent use.
type Table struct {
	*rtree.Index
	schema *schema.Schema
	place  input.Place

	axes, kept *schema.Directory
	// current is the schema as it was last read. Writes may change its types and
	// the kind of its keys, but never its columns.
	current *atomic.Pointer[described]
}

// Open opens the index at path as [rtree.Open] does, and reads its columns as
// [Of] does. The caller closes the table.
func Open(path string, options *rtree.OpenOptions) (*Table, error) {
	return OpenContext(context.Background(), path, options)
}

// OpenContext is like [Open], but stops waiting for a lock when ctx ends.
func OpenContext(ctx context.Context, path string, options *rtree.OpenOptions) (*Table, error) {
	ix, err := rtree.OpenContext(ctx, path, options)
	if err != nil {
		return nil, err
	}
	t, err := Of(ix)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), ix.Close())
	}
	return t, nil
}

// Of returns the table in an index that is open already. Any index will do. One
// that [Build] did not make has numeric coordinates and, if its points have
// payloads, a single kept column of text that is called payload.
//
// If the index follows a writer and is built again with other columns, the table's
// queries fail from then on. Of sees to that through [rtree.Index.Require].
func Of(ix *rtree.Index) (*Table, error) {
	info, err := ix.Info()
	if err != nil {
		return nil, err
	}
	s, err := schema.Of(&info)
	if err != nil {
		return nil, err
	}
	results := s.ResultNames()
	firstKept, axisNames := len(results)-len(s.Kept), [][]string{s.Names()}
	if s.Holds == rtree.HoldsPoints {
		axisNames = append(axisNames, results[:firstKept])
	}
	t := &Table{
		Index: ix, schema: s, place: s.Place(), current: new(atomic.Pointer[described]),
		axes: schema.NewDirectory(axisNames...), kept: schema.NewDirectory(s.KeptNames(), results[firstKept:]),
	}
	t.current.Store(&described{metadata: info.Metadata, schema: s})
	if err := ix.Require(func(info rtree.Info) error { _, err := t.schemaOf(&info); return err }); err != nil {
		return nil, err
	}
	return t, nil
}

// Schema returns the table's columns and its coordinate reference system.
// [input.Schema.Place] then tells which axes say where a row is.
func (t *Table) Schema() input.Schema {
	s := t.current.Load().schema.Schema
	s.Coords, s.Bounds, s.Kept = slices.Clone(s.Coords), slices.Clone(s.Bounds), slices.Clone(s.Kept)
	s.Guessed, s.Censuses = slices.Clone(s.Guessed), slices.Clone(s.Censuses)
	return s
}

// Axis returns the position in a point's Coords of the coordinate with a name.
// It accepts what [input.Schema.Find] does, such as lon for Longitude, and also
// the name that a [Writer] gives it, and its number, counted from 1.
func (t *Table) Axis(name string) (int, error) {
	names := t.schema.Names()
	axis, found := t.schema.Find(name)
	n, _ := strconv.Atoi(name) // 0 if it is no number
	_, kept := t.keptColumn(name)
	named, isName := t.axes.Find(name)
	switch {
	case found && (!kept || isName): // a kept x is not another word for lon
		return axis, nil
	case isName:
		return named, nil
	case 1 <= n && n <= len(names):
		return n - 1, nil
	case kept:
		return 0, refuse("%q is a kept column, not a coordinate; the coordinates are %s", name, strings.Join(names, ", "))
	}
	return 0, refuse("there is no coordinate %q; the coordinates are %s", name, strings.Join(names, ", "))
}

// At returns the coordinates of a longitude and latitude, or an x and y, in the
// order of the table's axes, which is the order that its file had. Any further
// axes are 0. [rtree.GreatCircle] ignores those, and so does a weight of 0.
func (t *Table) At(east, north float64) []float64 {
	coords := make([]float64, len(t.schema.Coords))
	if coords[t.place.East] = east; t.place.North >= 0 {
		coords[t.place.North] = north
	}
	return coords
}

// keptColumn finds a kept column by its own name, or by the one that it has in
// results, such as id_2.
func (t *Table) keptColumn(name string) (int, bool) { return t.kept.Find(name) }

// find returns the position of a name, in any letter case if need be, or -1.
func find(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, strings.TrimSpace(name)) })
}

func (t *Table) describeKept() string { return describeKept(t.schema) }

func describeKept(s *schema.Schema) string {
	if len(s.Kept) == 0 {
		return "no columns were kept"
	}
	return "the kept columns are " + strings.Join(s.KeptNames(), ", ")
}

func noKeptColumn(s *schema.Schema, name string) error {
	return refuse("there is no kept column %q; %s", name, describeKept(s))
}
