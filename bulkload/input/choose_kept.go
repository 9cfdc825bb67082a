package input

import (
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
)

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
		kept, err = f.resolve(option.Keep, keep)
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
		f.note("left out %s, which %s does not keep", f.list(left), owner)
	}
	return fields
}
