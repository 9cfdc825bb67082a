package input

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/bulkload/message"
)

// advise returns what to tell someone who did not choose the axes: that they hold
// no place, that the place alone would serve better, or that the file has more
// to say about where a record is.
func (f *file) advise(axes []int) (advice []error) {
	if i := slices.IndexFunc(f.embedded, func(e embedding) bool { return f.columns[e.at].isMostlyShapes }); i >= 0 {
		advice = append(advice, message.Errorf("%s holds lines or polygons; to index those, give %v", f.list([]int{f.embedded[i].source}), option.Shapes))
	}
	if f.lookLikeBounds(axes) {
		return append(advice, message.Errorf("%s look like the bounds of boxes, but are taken for the coordinates of points; to index boxes, give %v %s",
			f.list(axes), option.Boxes, f.asOption(axes)))
	}
	p, ok := f.placeOf(axes)
	if !ok || !f.named && !f.hasGeometry() {
		return append(advice, f.adviseWithoutPlace(axes)...)
	}
	if own := slices.Sorted(slices.Values(p.Axes())); len(f.head.Point) == 0 && len(own) < len(axes) {
		advice = append(advice, message.Errorf("the place is %s, and the other coordinates were taken only because they hold numbers; "+
			"for faster searches by place alone, give %v %s", f.list(own), option.Columns, f.asOption(own)))
	}
	if parts := place.Parts(f.names(), p); parts != nil && len(f.head.Point) == 0 {
		advice = append(advice, message.Errorf("the place is read from %s alone; if %s hold its degrees, minutes or hemispheres, first join each angle into one column",
			f.list([]int{p.East, p.North}), f.list(parts)))
	} else if other := f.otherPlace(axes, p); other != nil {
		advice = append(advice, message.Errorf("there is a second place in %s; to use that one, give %v %s", f.list(other), option.Columns, f.asOption(other)))
	}
	return advice
}

// lookLikeBounds reports whether columns are named as minima and then as their
// maxima, or as two corners like x0, y0, x1, y1.
func (f *file) lookLikeBounds(columns []int) bool {
	dims := len(columns) / 2
	var axes []string
	return f.named && slices.EqualFunc(columns[:dims], columns[dims:], func(low, high int) bool {
		lowSide, axis := boundOf(f.columns[low].name)
		highSide, other := boundOf(f.columns[high].name)
		isNew := !slices.Contains(axes, axis)
		axes = append(axes, axis)
		return isNew && axis == other && (lowSide == "min" && highSide == "max" || lowSide+highSide == "" && dims > 1)
	})
}

// adviseWithoutPlace names the columns that may say where a record is, though
// other numbers have become the axes.
func (f *file) adviseWithoutPlace(axes []int) []error {
	if i := slices.IndexFunc(f.embedded, f.holdsPoints); i >= 0 {
		source := []int{f.embedded[i].source}
		return []error{message.Errorf("%s may hold points; to use those, give %v %s", f.list(source), option.Columns, f.asOption(source))}
	}
	names := f.names()
	p, isPlaced := place.Find(names)
	unread := f.where(func(c *column) bool {
		isNamed := soundsLikePlace(names[c.index]) || isPlaced && slices.Contains(p.Axes(), c.index)
		return isNamed && c.words > c.numbers && !slices.Contains(axes, c.index)
	})
	if unread == nil || len(f.head.Point) > 0 {
		return nil
	}
	return []error{message.Errorf("found no points in %s, so the coordinates are just the columns that hold numbers", f.list(unread))}
}

// otherPlace returns the columns of a place that could stand in for p, or nil.
func (f *file) otherPlace(axes []int, p place.Place) []int {
	for _, e := range f.embedded {
		if f.holdsPoints(e) && f.columns[axes[0]].derived && !slices.Contains(axes, e.at) && e.Pair == f.embeddingsOf(axes)[0].Pair {
			return []int{e.source}
		}
	}
	for _, other := range place.All(f.names()) {
		if len(f.head.Point) == 0 && other.East != p.East && other.Degrees == p.Degrees && f.holdsPlace(other) {
			return []int{min(other.East, other.North), max(other.East, other.North)}
		}
	}
	return nil
}

// asOption spells a choice of columns so that it can be pasted into a shell.
func (f *file) asOption(columns []int) string {
	var names []string
	for _, i := range columns {
		name := f.columns[i].name
		if strings.ContainsAny(name, `,'"\`) || strconv.Quote(name) != `"`+name+`"` {
			name = strconv.Itoa(i + 1)
		}
		names = append(names, name)
	}
	return shellWord(strings.Join(names, ","))
}

// shellWord quotes text if a shell would not pass it on as it is.
func shellWord(text string) string {
	if strings.ContainsAny(text, " !#$&()*;<>?[]^`{|}~'\"\n\t") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}
