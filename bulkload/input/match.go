package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// matchAxes finds the columns for coordinates that are already decided.
func (f *file) matchAxes(id int, want []string, first *plan) ([]int, error) {
	if f.sameShape(first) {
		axes := make([]int, len(first.axes))
		for i, axis := range first.axes {
			axes[i] = axis.index
		}
		return axes, nil
	}
	if len(f.columns) == 0 {
		return nil, table.ErrEmpty
	}
	axes := slices.Repeat([]int{-1}, len(want))
	if f.named {
		f.matchNames(axes, want)
	}
	missing := slices.Index(axes, -1)
	if missing < 0 {
		return axes, nil
	}
	if f.named && f.opts.Queries == NoQueries && (first == nil || first.named) {
		return nil, table.Errorf("there is no column for the coordinate %q; %s; choose with Options.Columns", want[missing], f.describe())
	}

	byPosition := f.where(func(c *column) bool { return f.isCandidate(c, id) })
	if len(byPosition) != len(want) {
		byPosition = f.measures(id)
	}
	if len(byPosition) != len(want) {
		return nil, table.Errorf("want %d columns of numbers (%s), but found %d; %s",
			len(want), strings.Join(want, ", "), len(byPosition), f.describe())
	}
	for k, i := range byPosition {
		side, _ := splitSide(f.columns[i].name)
		if axes[k] >= 0 && axes[k] != i || f.opts.Queries == WindowQueries && side != "" && !strings.HasPrefix(want[k], side) {
			return nil, table.Errorf("want the columns %s, by name or in that order; %s", strings.Join(want, ", "), f.describe())
		}
	}
	return byPosition, nil
}

// matchNames fills in the axes that names settle: the same name, else another
// spelling of it, else the next axis of a geometry, which has no names of its own.
func (f *file) matchNames(axes []int, want []string) {
	fill := func(find func(name string) int) {
		for k, name := range want {
			if axes[k] < 0 {
				if i := find(name); !slices.Contains(axes, i) {
					axes[k] = i
				}
			}
		}
	}
	fill(f.byName)
	if f.opts.Queries == WindowQueries {
		fill(f.byBound)
		return
	}
	fill(func(name string) int {
		if role := place.RoleOf(name); role != place.NoRole {
			return place.FindRole(f.names(), role)
		}
		return -1
	})
	point := f.head.Point
	if len(point) < 2 || f.columns[point[0]].Geometry == "" {
		return
	}
	fill(f.geometryAxis)
	fill(func(string) int {
		if at := slices.IndexFunc(point, func(i int) bool { return !slices.Contains(axes, i) }); at >= 0 {
			return point[at]
		}
		return -1
	})
}

// byBound finds the column for a name like min_x, however it is spelled.
func (f *file) byBound(name string) int {
	wantSide, wantAxis := name[:len("min")], strings.Join(place.Words(name[len("min_"):]), "")
	role := place.RoleOf(wantAxis)
	return slices.IndexFunc(f.columns, func(c column) bool {
		side, axis := splitSide(c.name)
		return side == wantSide && (axis == wantAxis || role != place.NoRole && place.RoleOf(axis) == role)
	})
}

// splitSide splits a name like x_min or MaxX into "min" or "max", and the rest.
func splitSide(name string) (side, axis string) {
	name = strings.Join(place.Words(name), "")
	for _, side := range []string{"min", "max"} {
		if axis, ok := strings.CutSuffix(name, side); ok {
			return side, axis
		}
		if axis, ok := strings.CutPrefix(name, side); ok {
			return side, axis
		}
	}
	return "", name
}
