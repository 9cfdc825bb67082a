package input

import (
	"regexp"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// sameShape reports whether the file's columns stand where the first file's
// do, there being no names to go by.
func (f *file) sameShape() bool {
	return f.first != nil && !f.named && len(f.columns) == f.first.width
}

// chooseAxes returns the columns of the coordinates, of which a missing one is -1.
func (f *file) chooseAxes() ([]int, error) {
	switch opts := f.opts; {
	case f.kind == IDQueries:
		return f.listedAxes(), nil
	case f.mustBeShapes():
		return f.shapeAxes()
	case f.boxes() != nil:
		return f.boxAxes()
	case opts.Queries != NoQueries && opts.Shapes:
		return f.queryAxes()
	case f.want != nil:
		return f.matchedAxes()
	case len(opts.Columns) > 0:
		return f.resolve(option.Columns, opts.Columns)
	}
	f.markKept()
	axes, err := f.defaultAxes()
	axes = f.dropKept(axes)
	f.markGuesses(axes)
	return f.dropUnfit(axes), err
}

// matchedAxes returns the columns for coordinates that are already decided.
func (f *file) matchedAxes() ([]int, error) {
	if len(f.opts.Columns) == 0 || f.first != nil && f.opts.Match == nil && (f.first.named && f.named || f.sameShape()) {
		return f.matchAxes()
	}
	given, err := f.resolve(option.Columns, f.opts.Columns)
	if err != nil {
		return nil, err
	}
	return f.matchGiven(given)
}

// listedAxes returns the coordinates that a list of ids has, if they are wanted:
// all of them, by their very names or as a geometry, or else none.
func (f *file) listedAxes() (axes []int) {
	for _, c := range f.want.numbers() {
		axes = append(axes, slices.IndexFunc(f.columns, func(have column) bool { return f.named && have.name == c.Name && !f.want.Shapes }))
	}
	if slices.Contains(axes, -1) && f.hasGeometry() && f.want.Bounds == nil {
		axes = f.foundByName(IDQueries).columns
		if f.want.Shapes {
			axes = f.head.Point[:2]
		}
	}
	if slices.Contains(axes, -1) {
		return slices.Repeat([]int{-1}, len(axes))
	}
	return axes
}

// dropKept returns axes without the columns that Keep names. To list the place
// among them is not to give it up, as it comes back anyway.
func (f *file) dropKept(axes []int) []int {
	left := slices.DeleteFunc(slices.Clone(axes), f.isNamedInKeep)
	p, isPlaced := f.placeOf(axes)
	if _, isLeft := f.placeOf(left); isPlaced && !isLeft {
		left = slices.DeleteFunc(slices.Clone(axes), func(i int) bool { return f.isNamedInKeep(i) && !slices.Contains(p.Axes(), i) })
	}
	if len(left) == 0 {
		return axes
	}
	return left
}

// markKept marks the columns that Keep names.
func (f *file) markKept() {
	for _, name := range f.opts.Keep {
		if found := f.lookup(name); len(found) == 1 && name != "all" && name != "none" {
			f.columns[found[0]].isKept = true
		}
	}
}

func (f *file) isNamedInKeep(i int) bool { return f.columns[i].isKept }

// ofResults matches the columns that a query adds to its results.
var ofResults = regexp.MustCompile(`^((id|query|distance)(_\d+)?|closest_(lon|lat|x|y))$`)

// isCandidate reports whether a column could be a coordinate by default. A
// nameless column among named ones holds row numbers, as pandas and R save them.
func (f *file) isCandidate(c *column) bool {
	return !c.derived && !c.Label && !c.Unkept && c.index != f.id && !ofResults.MatchString(foldName(c.name)) && (c.Name != "" || !f.named) && c.Name != "__index_level_0__"
}

// measures returns the candidates that hold numbers or times.
func (f *file) measures() []int {
	return f.where(func(c *column) bool {
		return f.isCandidate(c) && (c.isNumeric() || c.isTime() || f.records == 0 && c.Type == table.Null)
	})
}

// maxAxes is the most coordinates that an index can have.
const maxAxes = 32

// defaultAxes chooses the coordinates of a file that nobody has decided.
func (f *file) defaultAxes() ([]int, error) {
	if len(f.head.Point) > 0 {
		return slices.Clone(f.head.Point), nil
	}
	notes := f.notes
	axes, err := f.numericAxes()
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
	return east.holdsAngles(p.Sky) && north.holdsAngles(p.Sky)
}

func (f *file) numericAxes() ([]int, error) {
	candidates := f.where(func(c *column) bool { return f.isCandidate(c) })
	measures := f.measures()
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
		if f.named && !c.derived && !c.Label {
			names[i] = c.name
		}
	}
	return names
}

// usualAxes finds longitude and latitude, or x, y and z, by name.
func (f *file) usualAxes() []int {
	names := f.names()
	axes := place.Usual(names)
	for _, i := range axes {
		if f.isNamedInKeep(i) {
			names[i] = ""
		}
	}
	if others := place.Usual(names); others != nil {
		axes = others
	}
	if len(axes) == 3 && f.columns[axes[2]].numbers == 0 && f.records > 0 {
		axes = axes[:2]
	}
	slices.Sort(axes)
	return axes
}
