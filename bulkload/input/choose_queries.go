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
	if f.first != nil {
		if whole != nil && f.kind == PointQueries && f.columns[whole[0]].sorts&someExtent != 0 {
			return f.placeAxes(whole)
		}
		return f.matchedAxes()
	}
	bounds, points := f.foundByName(WindowQueries), f.foundByName(PointQueries)
	isBoxes := bounds.hasPlace() || len(bounds.missing()) == 0
	kinds := []Queries{asked, PointQueries + WindowQueries - asked}
	switch isGiven, hasBounds := len(f.opts.Columns) > 0, len(bounds.missing()) < len(bounds.want); {
	case whole != nil && f.columns[whole[0]].sorts&someExtent != 0 && (isGiven || !isBoxes || asked == PointQueries):
		return f.placeAxes(whole)
	case isGiven:
	case asked == PointQueries && isBoxes && !f.hasGeometry() && points.areAmong(bounds.columns) && bounds.areExtremes():
		kinds = []Queries{WindowQueries}
	case asked == PointQueries && !isBoxes || asked == WindowQueries && hasBounds:
		kinds = kinds[:1] // a mistake in the names must not change what the rows mean
	case asked == WindowQueries && (f.hasGeometry() || (index.Shapes || index.Bounds != nil) && (points.hasPlace() || len(points.missing()) == 0)):
		kinds = []Queries{PointQueries}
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

// areAmong reports whether each column that is matched is one of some others.
func (m *matching) areAmong(columns []int) bool {
	return !slices.ContainsFunc(m.columns, func(i int) bool { return i >= 0 && !slices.Contains(columns, i) })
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
