package input

import (
	"cmp"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
)

func (f *file) keepsAll() bool {
	keep := f.opts.Keep
	return len(keep) == 0 && !f.head.Cloud && f.opts.Queries == NoQueries || slices.Equal(keep, []string{"all"})
}

// keeps reports whether the index has a kept column with a name.
func (f *file) keeps(name string) bool {
	return f.opts.Match != nil && slices.ContainsFunc(f.opts.Match.Kept, func(k Column) bool { return foldName(k.Name) == foldName(name) })
}

// planKept fills in the kept columns of p.
func (f *file) planKept(p *plan, axes []int) error {
	kept, err := f.chooseKept(p, axes)
	switch {
	case err != nil:
		return err
	case f.opts.listsRows():
		p.schema.Kept = f.want.Kept
		for _, w := range f.want.Kept {
			p.kept = append(p.kept, field{index: -1})
			if i := f.byName(w.Name); i >= 0 && f.named {
				p.kept[len(p.kept)-1] = f.keptAs(i, w.Kind)
			}
		}
	case f.want != nil && (f.first != nil || !p.queries):
		p.schema.Kept, p.kept = f.want.Kept, f.matchKept(kept)
	default:
		for _, i := range kept {
			c := &f.columns[i]
			p.kept, p.schema.Kept = append(p.kept, f.keptAs(i, c.kind)), append(p.schema.Kept, Column{c.name, c.kind})
		}
	}
	for k := range p.kept {
		if p.kept[k].index < 0 {
			p.lacks = append(p.lacks, k)
		}
	}
	return nil
}

// chooseKept returns the columns to keep.
func (f *file) chooseKept(p *plan, axes []int) (kept []int, err error) {
	// The geometry of queries is one value, unless it is just points that were asked for.
	isWKT := p.queries && p.geometry != nil && (f.opts.Queries != PointQueries || f.columns[p.geometry[0]].sorts&someExtent != 0)
	switch keep := f.opts.Keep; {
	case f.keepsAll():
		kept = f.where(func(c *column) bool {
			isWhole := (isWKT || p.schema.Shapes) && slices.Contains(p.geometry, c.index)
			return !c.derived && !isWhole && (!c.Unkept || f.keeps(c.name)) && !f.isSpent(c, p, axes)
		})
	case !slices.Equal(keep, []string{"none"}):
		kept, err = f.resolve(option.Keep, keep)
	}
	if isWKT && slices.Contains(kept, p.geometry[0]) && slices.Contains(kept, p.geometry[1]) {
		c := &f.columns[p.geometry[0]]
		if c.isWKT, c.kind, c.name = true, Text, c.Geometry; c.derived {
			c.name = "geometry"
		}
		kept = slices.DeleteFunc(kept, func(i int) bool { return slices.Contains(p.geometry[1:], i) })
	}
	if p.queries {
		return kept, err
	}
	// The id and the coordinates of a record come back anyway.
	return slices.DeleteFunc(kept, func(i int) bool { return i == f.id || slices.Contains(axes, i) || slices.Contains(p.geometry, i) }), err
}

// isSpent reports whether c holds the geometry that axes come from, and nothing
// that would be worth keeping too.
func (f *file) isSpent(c *column, p *plan, axes []int) bool {
	isWhole := p.shapes >= onlyShapes
	embeds := func(e embedding) bool {
		return e.source == c.index && !e.Partial && (len(e.point) == e.axes || isWhole)
	}
	return slices.ContainsFunc(f.embeddingsOf(axes), embeds) && (f.kind == PolygonQueries || !p.queries && !f.keeps(c.name))
}

// keptAs returns a column as a kept one of some kind.
func (f *file) keptAs(i int, kind Kind) field {
	c := &f.columns[i]
	kept := c.field
	kept.kind, kept.given = kind, f.opts.notation
	// In a file with decimal commas, a column may still have points.
	if kept.mark = c.notation.Decimal; kept.mark == ',' && c.otherMarks > 0 {
		kept.mark = '.'
	}
	if kept.markIsGuess = f.guessesMark; !f.showsMark && !f.guessesMark {
		kept.mark = 0
	}
	return kept
}

// matchKept returns a field for each wanted column, from among those to keep.
func (f *file) matchKept(kept []int) []field {
	want := f.want.Kept
	fields := make([]field, len(want))
	left := slices.Clone(kept)
	for k, w := range want {
		i := f.byName(w.Name)
		switch {
		case f.sameShape():
			i = f.first.kept[k].index
		case !f.named && len(kept) == len(want):
			i = kept[k]
		case i < 0 && f.keepsAll():
			if i = f.expect(w.Name); i >= 0 {
				left = append(left, i)
			}
		}
		fields[k].index = -1
		if at := slices.Index(left, i); at >= 0 {
			fields[k] = f.keptAs(i, w.Kind)
			fields[k].conform(f.notationOfKept(k))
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

// notationOfKept returns what is known of how the index, or else the first file,
// writes a kept column.
func (f *file) notationOfKept(k int) (n scalar.Notation) {
	if match := f.opts.Match; match != nil && k < len(match.Censuses) && f.opts.Queries == NoQueries {
		n = match.Censuses[k].Type(nil).notation
	}
	if f.first != nil {
		n.Decimal, n.Order = cmp.Or(n.Decimal, f.first.kept[k].mark), cmp.Or(n.Order, f.first.kept[k].notation.Order)
	}
	return n
}
