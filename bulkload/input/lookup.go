package input

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/bulkload/message"
)

func foldName(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

// byName returns the column with a name, in any case if need be, or -1.
func (f *file) byName(name string) int {
	if i := slices.IndexFunc(f.columns, func(c column) bool { return c.name == name }); i >= 0 {
		return i
	}
	name = foldName(name)
	return slices.IndexFunc(f.columns, func(c column) bool { return foldName(c.name) == name })
}

// resolve returns the columns that the user gave to an option.
func (f *file) resolve(of message.Option, names []string) ([]int, error) {
	var all []int
	for _, name := range names {
		found := f.lookup(name)
		if of == option.Columns {
			found = f.widen(found)
		}
		if found == nil && (of == option.Keep || f.records == 0) {
			if i := f.expect(name); i >= 0 {
				found = []int{i}
				f.note("the first records have no %q", name)
			}
		}
		if found == nil {
			return nil, table.Usagef("%v: there is no column %q; %s", of, name, f.describe())
		}
		for _, i := range found {
			if slices.Contains(all, i) {
				return nil, table.Usagef("%v: column %q is given twice", of, f.columns[i].name)
			}
			all = append(all, i)
		}
	}
	return all, nil
}

// lookup returns the column with a name or number, or the axes of a geometry.
func (f *file) lookup(name string) []int {
	if i := f.byName(name); i >= 0 {
		return []int{i}
	}
	if axes := f.where(func(c *column) bool { return c.Geometry != "" && foldName(c.Geometry) == foldName(name) }); axes != nil {
		if slices.Contains(f.head.Point, axes[0]) {
			return f.head.Point
		}
		return axes
	}
	if foldName(name) == "geometry" && f.hasGeometry() {
		return f.head.Point
	}
	if n, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
		if n < 1 || n > len(f.columns) || f.columns[n-1].derived {
			return nil
		}
		return []int{n - 1}
	}
	if i := f.geometryAxis(name); i >= 0 {
		return []int{i}
	}
	return nil
}

// widen returns the axes that are derived from columns, if it is one that
// holds a geometry.
func (f *file) widen(columns []int) []int {
	for _, e := range f.embedded {
		if slices.Equal(columns, []int{e.source}) {
			return e.point
		}
	}
	return columns
}

// isNumber reports whether a column is given by its number.
func (f *file) isNumber(name string) bool {
	_, err := strconv.Atoi(strings.TrimSpace(name))
	return err == nil && f.byName(name) < 0
}

// geometryAxis returns the axis of the geometry that a name like x or
// latitude means, or -1.
func (f *file) geometryAxis(name string) int {
	if point := f.head.Point; f.hasGeometry() {
		switch place.RoleOf(name) {
		case place.Lon, place.X:
			return point[0]
		case place.Lat, place.Y:
			return point[1]
		}
	}
	return -1
}

// expect adds a column for a key that later records may have, or returns -1.
func (f *file) expect(name string) int {
	growing, ok := f.src.(table.Growing)
	if !ok || name == "" || !growing.Expect(name) {
		return -1
	}
	i := len(f.columns)
	f.columns = append(f.columns, column{field: field{index: i, name: name, kind: Text, notation: f.notation}})
	return i
}

// where returns the columns that pass a test, in the file's order.
func (f *file) where(test func(*column) bool) (found []int) {
	for i := range f.columns {
		if test(&f.columns[i]) {
			found = append(found, i)
		}
	}
	return found
}

// ownColumns returns the columns that the file has itself, and not from its path.
func (f *file) ownColumns() []int {
	return f.where(func(c *column) bool { return !c.Label && !c.derived })
}

// describe lists the file's columns for a message.
func (f *file) describe() error {
	if !f.named {
		return message.Errorf("the input has %d columns and no header (see %v and %v)", len(f.head.Columns), option.Header, option.Delimiter)
	}
	return errors.New("the columns are " + f.list(f.where(func(c *column) bool { return !c.derived })))
}

func (f *file) list(columns []int) string {
	const most = 40
	var names []string
	for _, i := range columns[:min(most, len(columns))] {
		names = append(names, table.Quote([]byte(f.columns[i].name)))
	}
	if len(columns) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}
