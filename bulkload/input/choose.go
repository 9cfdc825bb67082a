package input

import (
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// chooseID returns the column of ids, or -1.
func (f *file) chooseID(first *plan) (int, error) {
	name := f.opts.ID
	switch {
	case name == "" && f.opts.Queries == IDQueries:
		return f.listedID()
	case name == "none" && f.opts.Queries != IDQueries && f.byName(name) < 0:
		return -1, nil
	case name != "":
		found, err := f.resolve("Options.ID", []string{name})
		if err != nil {
			return -1, err
		}
		return found[0], nil
	case first == nil || first.queries:
		return f.defaultID(), nil
	case first.id.index < 0:
		return -1, nil
	case f.sameShape(first):
		return first.id.index, nil
	}
	i := f.byName(first.id.name)
	if i < 0 && f.records > 0 {
		return -1, table.Errorf("there is no column %q, from which the first file took its ids; Options.ID none numbers all records", first.id.name)
	}
	return i, nil
}

// namedID returns the column that is named like the ids of the index, or -1.
func (f *file) namedID() int {
	if match := f.opts.Match; match != nil && match.ID != "" && f.named && f.byName(match.ID) >= 0 {
		return f.byName(match.ID)
	}
	return f.byName("id")
}

// listedID returns the column of a file that is read for its ids.
func (f *file) listedID() (int, error) {
	switch i := f.namedID(); {
	case i >= 0:
		return i, nil
	case len(f.head.Columns) == 0:
		return -1, table.ErrEmpty
	case len(f.head.Columns) > 1:
		return -1, table.Errorf("want one id on each line, or a column called id; %s; choose with Options.ID", f.describe())
	case f.named:
		f.notes = append(f.notes, fmt.Sprintf("the first line, %s, is taken for a header", f.list([]int{0})))
	}
	return 0, nil
}

func (f *file) defaultID() int {
	i := f.namedID()
	if i < 0 {
		return -1
	}
	c := &f.columns[i]
	switch {
	case c.wholes > 0 && c.notWholes == 0, f.records == 0 && (c.Type == table.Null || c.kind == Integer):
		return i
	case c.wholes > 0 && f.opts.Queries == NoQueries:
		f.notes = append(f.notes, fmt.Sprintf("not every value of %q is a whole number, so records are numbered instead", c.name))
	}
	return -1
}

// sameShape reports whether the file's columns stand where the first file's
// do, there being no names to go by.
func (f *file) sameShape(first *plan) bool {
	return first != nil && !f.named && len(f.columns) == first.width
}

// chooseAxes returns the columns of the coordinates, or of the polygons' axes.
func (f *file) chooseAxes(id int, want *Schema, first *plan) ([]int, error) {
	switch isGiven := len(f.opts.Columns) > 0; {
	case f.opts.Queries == IDQueries:
		return nil, nil
	case f.opts.Queries == PolygonQueries:
		return f.polygonAxes()
	case want == nil && !isGiven:
		axes, err := f.defaultAxes(id)
		f.markGuesses(axes)
		return f.dropUnfit(axes), err
	case !isGiven || first != nil && f.opts.Match == nil && (first.named && f.named || f.sameShape(first)):
		return f.matchAxes(id, want, first)
	}
	axes, err := f.resolve("Options.Columns", f.opts.Columns)
	if err != nil || want == nil {
		return axes, err
	}
	return f.matchGiven(axes, want)
}

// polygonAxes returns the axes of the geometry that holds the polygons.
func (f *file) polygonAxes() (axes []int, err error) {
	if axes = f.head.Point; len(f.opts.Columns) > 0 {
		axes, err = f.resolve("Options.Columns", f.opts.Columns)
	}
	switch {
	case err != nil || len(axes) > 0 && f.columns[axes[0]].Geometry != "":
		return axes, err
	case f.records == 0 && f.chunk == nil:
		return nil, table.ErrEmpty
	}
	return nil, table.Errorf("found no polygons as GeoJSON, WKT or WKB; %s", f.describe())
}

// isCandidate reports whether a column could be a coordinate by default. A
// nameless column among named ones holds row numbers, as pandas and R save them.
func (f *file) isCandidate(c *column, id int) bool {
	return !c.derived && c.index != id && foldName(c.name) != "id" && (c.Name != "" || !f.named) && c.Name != "__index_level_0__"
}

// measures returns the candidates that hold numbers or times.
func (f *file) measures(id int) []int {
	return f.where(func(c *column) bool {
		return f.isCandidate(c, id) && (c.isNumeric() || c.isTime() || f.records == 0 && c.Type == table.Null)
	})
}

// maxAxes is the most coordinates that an index can have.
const maxAxes = 32

// defaultAxes chooses the coordinates of a file that nobody has decided.
func (f *file) defaultAxes(id int) ([]int, error) {
	if len(f.head.Point) > 0 {
		return slices.Clone(f.head.Point), nil
	}
	notes := f.notes
	axes, err := f.numericAxes(id)
	// Numbers that leave out the place, or are too many for an index, give way to it.
	p, isPlaced := f.namedPlace()
	if _, hasPlace := f.placeOf(axes); isPlaced && (!hasPlace && p.Degrees || len(axes) > maxAxes) {
		if f.notes = notes; p.Degrees {
			p.Height = -1
		}
		return slices.Sorted(slices.Values(p.Axes())), nil
	}
	return axes, err
}

// namedPlace returns the first place that the file's names and values show.
func (f *file) namedPlace() (place.Place, bool) {
	for _, p := range place.All(f.names()) {
		if f.holdsPlace(p) {
			return p, true
		}
	}
	return place.Place{}, false
}

func (f *file) holdsPlace(p place.Place) bool {
	east, north := &f.columns[p.East], &f.columns[p.North]
	return east.numbers+east.angles > 0 && north.numbers+north.angles > 0
}

func (f *file) numericAxes(id int) ([]int, error) {
	candidates := f.where(func(c *column) bool { return f.isCandidate(c, id) })
	measures := f.measures(id)
	if fine := slices.DeleteFunc(slices.Clone(measures), func(i int) bool { return f.columns[i].Coarse }); len(fine) > 0 {
		measures = fine
	}
	isCode := func(i int) bool { return f.columns[i].codes > 0 }
	usual := f.usualAxes()
	unknown := f.records == 0 && f.head.Delimiter != 0 // a header alone does not say what is numeric
	if len(measures) > 0 && len(measures) == len(candidates) && !slices.ContainsFunc(measures, isCode) && (!unknown || usual == nil) {
		return measures, nil
	}
	if usual != nil {
		return usual, nil
	}
	numeric := slices.DeleteFunc(slices.Clone(measures), func(i int) bool { return f.columns[i].isTime() || isCode(i) })
	switch {
	case len(numeric) > 0:
		f.noteDoubtful(candidates, numeric)
		return numeric, nil
	case len(measures) > 0:
		return measures, nil
	case len(f.columns) == 0:
		return nil, table.ErrEmpty
	}
	return nil, table.Errorf("no column holds numbers; %s; check Options.Delimiter, Options.Header and Options.Format, or name the coordinates with Options.Columns", f.describe())
}

// noteDoubtful warns of the candidates that hold some numbers, yet are no axes.
func (f *file) noteDoubtful(candidates, axes []int) {
	doubtful := slices.DeleteFunc(candidates, func(i int) bool {
		return f.columns[i].numbers+f.columns[i].near == 0 || f.columns[i].Coarse || slices.Contains(axes, i)
	})
	if len(doubtful) > 0 {
		f.notes = append(f.notes, fmt.Sprintf("not taken as coordinates, since not all values are plain numbers: %s; Options.Columns chooses", f.list(doubtful)))
	}
}

// names returns the name that the file gives each column, or "".
func (f *file) names() []string {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		if f.named && !c.derived {
			names[i] = c.name
		}
	}
	return names
}

// usualAxes finds longitude and latitude, or x, y and z, by name.
func (f *file) usualAxes() []int {
	axes := place.Usual(f.names())
	if len(axes) == 3 && f.columns[axes[2]].numbers == 0 && f.records > 0 {
		axes = axes[:2]
	}
	slices.Sort(axes)
	return axes
}

func (f *file) keepsAll() bool {
	keep := f.opts.Keep
	return len(keep) == 0 && !f.head.Cloud && f.opts.Queries == NoQueries || slices.Equal(keep, []string{"all"})
}

// chooseKept returns the columns to keep.
func (f *file) chooseKept(id int, axes []int) (kept []int, err error) {
	switch keep := f.opts.Keep; {
	case f.keepsAll():
		kept = f.where(func(c *column) bool { return !c.derived && !f.isSpent(c, axes) })
	case !slices.Equal(keep, []string{"none"}):
		kept, err = f.resolve("Options.Keep", keep)
	}
	if f.opts.Queries != NoQueries {
		return kept, err
	}
	// The id and the coordinates of a point come back anyway.
	return slices.DeleteFunc(kept, func(i int) bool { return i == id || slices.Contains(axes, i) }), err
}

// isSpent reports whether c holds the geometry that axes come from, and nothing
// that would be worth keeping too.
func (f *file) isSpent(c *column, axes []int) bool {
	embeds := func(e embedding) bool { return e.source == c.index && !e.Partial && len(e.point) == e.axes }
	switch f.opts.Queries {
	case PolygonQueries:
		return c.Geometry != "" && c.Geometry == f.columns[axes[0]].Geometry || slices.ContainsFunc(f.embeddingsOf(axes), embeds)
	case NoQueries:
		isWanted := f.opts.Match != nil && slices.ContainsFunc(f.opts.Match.Kept, func(k Column) bool { return foldName(k.Name) == foldName(c.name) })
		return !isWanted && slices.ContainsFunc(f.embeddingsOf(axes), embeds)
	}
	return false
}

// matchKept returns a field for each wanted column, from among those to keep.
func (f *file) matchKept(kept []int, want []Column, first *plan) []field {
	fields := make([]field, len(want))
	left := slices.Clone(kept)
	for k, w := range want {
		i := f.byName(w.Name)
		switch {
		case f.sameShape(first):
			i = first.kept[k].index
		case !f.named && len(kept) == len(want):
			i = kept[k]
		case i < 0 && f.keepsAll():
			if i = f.expect(w.Name); i >= 0 {
				left = append(left, i)
			}
		}
		fields[k].index = -1
		if at := slices.Index(left, i); at >= 0 {
			fields[k] = f.columns[i].field
			fields[k].kind = w.Kind
			left = slices.Delete(left, at, at+1)
		}
	}
	if len(left) > 0 {
		owner := "the index"
		if f.opts.Match == nil {
			owner = "the first file"
		}
		f.notes = append(f.notes, fmt.Sprintf("left out %s, which %s does not keep", f.list(left), owner))
	}
	return fields
}
