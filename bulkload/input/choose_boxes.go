package input

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// boxes returns the names of the bounds, if the user or the file gives any.
func (f *file) boxes() []string {
	if opts := f.opts; opts.Boxes == nil && f.want == nil && len(opts.Columns) == 0 && !opts.Shapes {
		return f.head.Boxes
	}
	return f.opts.Boxes
}

// boxAxes returns the columns that are named as the minima and the maxima.
func (f *file) boxAxes() ([]int, error) {
	axes, err := f.resolve(option.Boxes, f.boxes())
	switch {
	case err != nil:
		return nil, err
	case len(axes)%2 != 0 || len(axes) > maxAxes:
		return nil, table.Usagef("%v gives %d columns, but needs the minima and then the maxima of 1 to %d axes", option.Boxes, len(axes), maxAxes/2)
	case f.want != nil && len(axes) != len(f.want.Bounds):
		return nil, table.Usagef("%v gives %d columns, but the index has %d bounds", option.Boxes, len(axes), len(f.want.Bounds))
	}
	dims := len(axes) / 2
	for k, i := range axes[:dims] {
		low, high := f.columns[i].name, f.columns[axes[dims+k]].name
		lowSide, lowAxis := boundOf(low)
		highSide, highAxis := boundOf(high)
		roles := []place.Role{place.RoleOf(lowAxis), place.RoleOf(highAxis)}
		if lowSide == "max" || highSide == "min" || lowSide != "" && highSide != "" && roles[0] != roles[1] {
			return nil, table.Usagef("%v has %q as a minimum and %q as its maximum; give all the minima, and then the maxima in the same order", option.Boxes, low, high)
		}
	}
	return axes, nil
}

// compass has the bounds that are named for a direction.
var compass = map[string][2]string{
	"west": {"min", "lon"}, "south": {"min", "lat"}, "east": {"max", "lon"}, "north": {"max", "lat"},
	"left": {"min", "x"}, "right": {"max", "x"}, "bottom": {"", "y"}, "top": {"", "y"}, // in an image, the top is the minimum
}

// boundOf returns the side of a bound, if its name tells, and the name of its axis.
func boundOf(name string) (side, axis string) {
	if bound, ok := compass[foldName(name)]; ok {
		return bound[0], bound[1]
	}
	side, axis = splitSide(name)
	if side == "" {
		axis = strings.TrimRight(axis, "0123456789")
	}
	words := slices.DeleteFunc(place.Words(axis), func(word string) bool { return word == "bbox" })
	return side, strings.Join(words, "_")
}

// axesOfBoxes names each axis for what the names of its bounds have in common,
// and reports whether they have nothing.
func (f *file) axesOfBoxes(bounds []int) (axes []Column, unnamed bool) {
	dims := len(bounds) / 2
	var names []string
	for k, i := range bounds[:dims] {
		low, high := &f.columns[i], &f.columns[bounds[dims+k]]
		_, name := boundOf(low.name)
		kind := f.axis(i).kind
		if _, other := boundOf(high.name); name != other || !f.named {
			name = ""
		}
		if _, isCompass := compass[foldName(low.name)]; isCompass && slices.ContainsFunc(bounds, f.isCompassPastDegrees) {
			name = strings.NewReplacer("lon", "x", "lat", "y").Replace(name)
		} else if name == "" && kind == Time {
			name = "time"
		}
		axes, names = append(axes, Column{name, kind}), append(names, name)
	}
	unnamed = !slices.ContainsFunc(names, func(name string) bool { return name != "" })
	for k := range axes {
		if unnamed && dims <= 3 {
			axes[k].Name = "xyz"[k : k+1]
		} else if names[k] == "" || slices.Contains(names[:k], names[k]) {
			axes[k].Name = "c" + strconv.Itoa(k+1)
		}
	}
	return axes, unnamed
}

func (f *file) isCompassPastDegrees(i int) bool {
	_, ok := compass[foldName(f.columns[i].name)]
	return ok && f.columns[i].reach > 360
}
