package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// queryAxes returns the columns of queries that may be points, boxes or shapes,
// and sets the file's kind of queries to match.
func (f *file) queryAxes() ([]int, error) {
	asked, index := f.opts.Queries, f.opts.Match
	whole, err := f.chosenGeometry()
	if err != nil {
		return nil, err
	}
	hasExtent := whole != nil && f.columns[whole[0]].sorts&someExtent != 0
	if f.first != nil && hasExtent && f.kind == PointQueries {
		return f.placeAxes(whole)
	} else if f.first != nil {
		return f.matchedAxes()
	}
	bounds, points := f.foundByName(WindowQueries), f.foundByName(PointQueries)
	isGiven, isBoxes := len(f.opts.Columns) > 0, bounds.isComplete()
	if hasExtent && (isGiven || !isBoxes || asked == PointQueries) {
		return f.placeAxes(whole)
	}
	// An index of points takes any four numbers for a window, if nothing says otherwise.
	hasBounds := len(bounds.missing()) < len(bounds.want)
	isPoints := points.isComplete() && !points.sharesColumns(bounds) && !bounds.hasCorner() &&
		(hasBounds || f.hasGeometry() || index.Shapes || index.Bounds != nil)
	kinds := []Queries{asked} // a mistake in the names must not change what the rows mean
	switch {
	case isGiven, asked == WindowQueries && !isPoints && !hasBounds:
		kinds = append(kinds, PointQueries+WindowQueries-asked)
	case isPoints:
		kinds = []Queries{PointQueries}
	case isBoxes && bounds.areExtremes() && (!points.isComplete() || points.sharesColumns(bounds)):
		kinds = []Queries{WindowQueries}
	}
	notes := f.notes
	var first error
	for _, kind := range kinds {
		f.kind, f.want, f.notes = kind, f.opts.targetOf(kind), notes
		axes, err := f.matchedAxes()
		if err == nil {
			return axes, nil
		} else if first == nil {
			first = err
		}
	}
	return nil, first
}

// placeAxes gives a geometry with extent to the place of the index, and nothing
// to its other axes.
func (f *file) placeAxes(whole []int) ([]int, error) {
	at := f.opts.Match.Place()
	if at.North < 0 {
		return nil, table.Errorf("a geometry has two axes, and the index has one")
	}
	f.kind, f.want = PointQueries, f.opts.targetOf(PointQueries)
	axes := slices.Repeat([]int{-1}, len(f.want.Coords))
	axes[at.East], axes[at.North] = whole[0], whole[1]
	return axes, nil
}

// foundByName returns what names alone match, if the file holds a kind of queries.
func (f *file) foundByName(kind Queries) *matching {
	trial := *f
	trial.kind, trial.want, trial.notes = kind, f.opts.targetOf(kind), nil
	m := trial.newMatching()
	m.byMeaning(m.isEligible)
	return m
}

// isComplete reports whether the place, or else every coordinate, has its columns.
func (m *matching) isComplete() bool { return m.hasPlace() || len(m.missing()) == 0 }

func (m *matching) sharesColumns(other *matching) bool {
	return slices.ContainsFunc(m.columns, func(i int) bool { return i >= 0 && slices.Contains(other.columns, i) })
}

// hasCorner reports whether two bounds of the place have columns, which is more
// than a stray name such as n explains.
func (m *matching) hasCorner() bool {
	found := slices.DeleteFunc(m.placeCoords(2), func(k int) bool { return m.columns[k] < 0 || m.file.columns[m.columns[k]].numbers == 0 })
	return len(found) >= 2 || len(m.missing()) == 0
}

// areExtremes reports whether the bounds are named as those of a box, and not
// as the two ends of a trip might be.
func (m *matching) areExtremes() bool {
	return slices.ContainsFunc(m.columns, func(i int) bool { return i >= 0 && isExtreme(m.file.columns[i].name) }) || !m.hasPlace()
}

func isExtreme(name string) bool {
	side, _ := boundOf(name)
	_, isCompass := compass[foldName(name)]
	return isCompass || side != "" && strings.Contains(foldName(name), side)
}
