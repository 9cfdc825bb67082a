package input

import (
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// planID fills in the column of ids.
func (f *file) planID(p *plan) (err error) {
	p.id = field{index: -1, notation: f.notation}
	if f.id, err = f.chooseID(); err != nil || f.id < 0 || p.queries && f.kind != IDQueries {
		return err
	}
	c := &f.columns[f.id]
	p.id, p.schema.ID = c.field, c.name
	p.hasTextIDs = f.opts.Keys && (c.words+c.times+c.codes > 0 || c.notWholes > 0 && f.kind != IDQueries ||
		f.opts.Match != nil && f.opts.Match.TextIDs || f.first != nil && f.first.hasTextIDs)
	p.schema.TextIDs = p.hasTextIDs
	if !p.queries {
		p.idHint = message.Errorf("choose another column with %v, or number the records with %[1]v none", option.ID)
	}
	return nil
}

// chooseID returns the column of ids, or -1.
func (f *file) chooseID() (int, error) {
	name, first := f.opts.ID, f.first
	switch {
	case name == "" && f.opts.Queries == IDQueries:
		return f.listedID()
	case name == "none" && f.opts.Queries != IDQueries && f.byName(name) < 0:
		return -1, nil
	case name != "":
		found, err := f.resolve(option.ID, []string{name})
		if err != nil {
			return -1, err
		}
		return found[0], nil
	case first == nil || first.queries:
		return f.defaultID(), nil
	case first.id.index < 0:
		return -1, nil
	case f.sameShape():
		return first.id.index, nil
	}
	i := f.byName(first.id.name)
	if i < 0 && f.records > 0 {
		return -1, table.Errorf("there is no column %q, from which the first file took its ids; %v none numbers all records", first.id.name, option.ID)
	}
	return i, nil
}

// namedID returns the column that is named like the ids of the index, or -1.
func (f *file) namedID() int {
	// The results of a join call their ids id, and may carry a query's under the index's name.
	isJoin := f.byName("query") >= 0 && f.byName("id") >= 0
	if match := f.opts.Match; match != nil && match.ID != "" && f.named && !isJoin && f.byName(match.ID) >= 0 {
		return f.byName(match.ID)
	}
	if f.head.ID != "" && f.opts.Keys && f.byName(f.head.ID) >= 0 {
		return f.byName(f.head.ID)
	}
	return f.byName("id")
}

// listedID returns the column of a file that is read for its ids.
func (f *file) listedID() (int, error) {
	switch i := f.namedID(); {
	case i >= 0:
		return i, nil
	case len(f.head.Columns) == 0:
		return -1, table.ErrEmpty
	case len(f.head.Columns) > 1:
		return -1, table.Errorf("want one id on each line, or a column called id; %s; choose with %v", f.describe(), option.ID)
	case f.named:
		f.note("the first line, %s, is taken for a header", f.list([]int{0}))
	}
	return 0, nil
}

func (f *file) defaultID() int {
	i := f.namedID()
	if i < 0 {
		return -1
	}
	c := &f.columns[i]
	// A column that is known to name the records may do so in words.
	isKey := c.name == f.head.ID || f.opts.Match != nil && f.opts.Match.ID != "" && !f.keeps(c.name) || f.opts.Match != nil && f.opts.Match.TextIDs
	switch {
	case isKey && f.opts.Keys && f.opts.Queries == NoQueries, c.wholes > 0 && c.notWholes == 0, f.records == 0 && (c.Type == table.Null || c.kind == Integer):
		return i
	case f.opts.Queries != NoQueries:
	case f.opts.Keys && f.opts.Match == nil && c.wholes+c.words > 0:
		f.note("not every value of %q is a whole number, so records are numbered instead; %v %s makes it their key", c.name, option.ID, f.asOption([]int{i}))
	case c.wholes > 0:
		f.note("not every value of %q is a whole number, so records are numbered instead", c.name)
	}
	return -1
}
