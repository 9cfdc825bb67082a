package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// A matching pairs the columns of a file with coordinates that are already
// decided, by an index or by an earlier file.
type matching struct {
	*file
	index   Schema   // whose axes are to be found: once, or for windows twice
	want    []string // the names of the coordinates of a record
	columns []int    // for each of those, or -1
}

func (f *file) newMatching() *matching {
	m := &matching{file: f, index: *f.want, want: Schema{Coords: f.want.numbers()}.Names()}
	if m.columns = slices.Repeat([]int{-1}, len(m.want)); f.opts.Queries != NoQueries {
		m.index = *f.opts.Match
	}
	return m
}

// isBoxes reports whether each axis of the index is wanted twice.
func (m *matching) isBoxes() bool { return len(m.want) > len(m.index.Coords) }

// isEligible reports whether c may be matched by its name.
func (m *matching) isEligible(c *column) bool {
	if m.isBoxes() && c.sorts&someExtent != 0 {
		return false
	}
	return (!c.derived || slices.Contains(m.head.Point, c.index) || slices.Contains(m.want, c.name)) && (!c.Label || slices.Contains(m.want, c.name))
}

// matchAxes finds the column for each coordinate that is wanted. In a file of
// queries, or a partial one, some may have none, which is -1.
func (f *file) matchAxes() ([]int, error) {
	m, first := f.newMatching(), f.first
	if f.sameShape() {
		for i, axis := range first.axes {
			m.columns[i] = axis.index
		}
		return m.columns, nil
	}
	if len(f.columns) == 0 {
		return nil, table.ErrEmpty
	}
	m.byMeaning(m.isEligible)
	missing := m.missing()
	if len(missing) == 0 {
		return m.columns, nil
	}
	isQuery := f.opts.Queries != NoQueries
	spare := m.spare()
	switch {
	case f.hasGeometry() && len(spare) == len(missing):
	case !isQuery && f.named && f.opts.Partial && m.lacksWholeAxes():
		return m.columns, nil
	case !isQuery && f.named && (first == nil || first.named):
		return nil, table.Errorf("there is no column for the coordinate %q; %s; choose with %v", m.want[missing[0]], f.describe(), option.Columns)
	case isQuery && m.splitsPlace():
		return nil, m.errOrder()
	case isQuery && len(missing) < len(m.want) && (len(spare) == 0 || m.hasPlace() && !m.areAkin(spare)):
		return m.columns, nil
	}
	if !m.byPosition(spare) {
		return nil, table.Errorf("want %d columns of numbers (%s), but found %d; %s; choose with %v",
			len(m.want), strings.Join(m.want, ", "), len(m.want)-len(missing)+len(spare), f.describe(), option.Columns)
	}
	var taken []string
	for _, k := range missing {
		if i := m.columns[k]; i >= 0 && f.columns[i].Name != "" {
			if side, _ := splitSide(f.columns[i].name); m.isBoxes() && side != "" && (side == "min") != (2*k < len(m.want)) {
				return nil, m.errOrder()
			}
			taken = append(taken, fmt.Sprintf("%q for %q", f.columns[i].name, m.want[k]))
		}
	}
	if taken != nil {
		f.note("going by position, not by name, it takes %s; %v chooses", strings.Join(taken, ", "), option.Columns)
	}
	return m.columns, nil
}

// matchGiven pairs the columns that the user chose with the coordinates of
// want. That is by position, except that queries go by meaning where they can.
func (f *file) matchGiven(given []int) ([]int, error) {
	m := f.newMatching()
	notes := f.notes
	if !slices.ContainsFunc(f.opts.Columns, f.isNumber) {
		m.byMeaning(func(c *column) bool { return slices.Contains(given, c.index) })
	}
	f.notes = notes // nothing was assumed about which columns are meant
	if f.opts.Queries == NoQueries {
		for k, i := range m.columns {
			if at := slices.Index(given, i); at >= 0 && at != k && len(given) == len(m.want) {
				f.note("in the order of %v, %q supplies %q, not %q", option.Columns, f.columns[i].name, m.want[at], m.want[k])
				break
			}
		}
		m = f.newMatching()
	}
	if left := m.unused(given); len(left) > 0 && !m.byPosition(left) || m.splitsPlace() {
		return nil, table.Usagef("%v gives %d coordinates, but %d are needed (%s)", option.Columns, len(given), len(m.want), strings.Join(m.want, ", "))
	}
	return m.columns, nil
}

func (m *matching) errOrder() error {
	return table.Errorf("want the columns %s, by name or in that order; %s; choose with %v", strings.Join(m.want, ", "), m.describe(), option.Columns)
}

// missing returns the coordinates that have no column yet.
func (m *matching) missing() (missing []int) {
	for k, i := range m.columns {
		if i < 0 {
			missing = append(missing, k)
		}
	}
	return missing
}

func (m *matching) unused(columns []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return slices.Contains(m.columns, i) })
}

// spare returns the columns that could supply the missing coordinates.
func (m *matching) spare() []int {
	missing := len(m.missing())
	if m.hasGeometry() && !m.isBoxes() {
		if axes := m.unused(m.head.Point); len(axes) >= missing {
			return axes[:missing]
		}
	}
	if all := m.where(func(c *column) bool { return m.isCandidate(c) }); missing == len(m.want) && len(all) == missing {
		return all
	}
	return m.unused(m.measures())
}

// placeCoords returns the coordinates that are the first n axes of the index's
// place, in their order, or nil if there are not so many.
func (m *matching) placeCoords(n int) (coords []int) {
	p, ok := place.Find(m.index.Names())
	if !ok || n < 2 || n > len(p.Axes()) {
		return nil
	}
	for k := range m.want {
		if slices.Contains(p.Axes()[:n], k%len(m.index.Coords)) {
			coords = append(coords, k)
		}
	}
	return coords
}

// hasPlace reports whether all of the index's east and north have columns.
func (m *matching) hasPlace() bool {
	coords := m.placeCoords(2)
	return coords != nil && !slices.ContainsFunc(coords, func(k int) bool { return m.columns[k] < 0 })
}

// splitsPlace reports whether only some of them have.
func (m *matching) splitsPlace() bool {
	return !m.hasPlace() && slices.ContainsFunc(m.placeCoords(2), func(k int) bool { return m.columns[k] >= 0 })
}

// lacksWholeAxes reports whether what is missing splits neither the place nor
// the two bounds of an axis.
func (m *matching) lacksWholeAxes() bool {
	dims := len(m.index.Coords)
	return !m.splitsPlace() && slices.EqualFunc(m.columns[:dims], m.columns[len(m.want)-dims:], func(low, high int) bool { return low < 0 == (high < 0) })
}

// areAkin reports whether columns look like the missing coordinates under
// other names, as depth does beside depth_km, and not like unrelated data.
func (m *matching) areAkin(columns []int) bool {
	return slices.EqualFunc(columns, m.missing(), func(i, k int) bool {
		c, axis := &m.file.columns[i], m.index.Coords[k%len(m.index.Coords)]
		name := c.name
		if m.isBoxes() {
			_, name = splitSide(name)
		}
		have, want := strings.TrimRight(squash(name), "0123456789"), squash(axis.Name)
		return strings.Contains(have, want) && len(want) > 2 || strings.HasPrefix(have, want) || strings.HasPrefix(want, have) ||
			have == "z" || c.isTime() && (axis.Kind == Time || hasWord(axis.Name, "time", "t"))
	})
}

// byPosition gives columns to the missing coordinates in order, and reports
// whether they were just enough: for all, or in queries for the place.
func (m *matching) byPosition(columns []int) bool {
	coords := m.missing()
	if len(columns) < len(coords) && len(coords) == len(m.want) && m.opts.Queries != NoQueries {
		coords = m.placeCoords(len(columns) * len(m.index.Coords) / len(m.want))
	}
	if len(columns) != len(coords) || len(coords) == 0 {
		return false
	}
	for n, k := range coords {
		m.columns[k] = columns[n]
	}
	return true
}
