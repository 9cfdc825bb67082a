package input

import (
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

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
	axes, err := f.resolve(option.Columns, f.opts.Columns)
	if err != nil || want == nil {
		return axes, err
	}
	return f.matchGiven(axes, want)
}

// polygonAxes returns the axes of the geometry that holds the polygons.
func (f *file) polygonAxes() (axes []int, err error) {
	if axes = f.head.Point; len(f.opts.Columns) > 0 {
		axes, err = f.resolve(option.Columns, f.opts.Columns)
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
	return nil, table.Errorf("no column holds numbers; %s; check %v, %v and %v, or name the coordinates with %v", f.describe(), option.Delimiter, option.Header, option.Format, option.Columns)
}

// noteDoubtful warns of the candidates that hold some numbers, yet are no axes.
func (f *file) noteDoubtful(candidates, axes []int) {
	doubtful := slices.DeleteFunc(candidates, func(i int) bool {
		return f.columns[i].numbers+f.columns[i].near == 0 || f.columns[i].Coarse || slices.Contains(axes, i)
	})
	if len(doubtful) > 0 {
		f.note("not taken as coordinates, since not all values are plain numbers: %s; %v chooses", f.list(doubtful), option.Columns)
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
