package batch

import (
	"cmp"
	"math"
	"slices"

	"github.com/hortree/hortree/query"
)

// sharedAnswers lets equal queries share one search. Where many records have one
// place, each of those searches is dear, and a self-join asks it for every record.
type sharedAnswers struct {
	seen    [1 << 10]uint64 // the hashes of recent queries
	answers map[uint64]*sharedAnswer
	bytes   int
}

type sharedAnswer struct {
	query   query.Query
	count   int64 // or -1 if the results are too many to keep
	counted bool  // whether that is all
	shelf
	pairs []own // the results by id and source, once they are needed
}

// A worker forgets its shared answers when they take sharedBudget bytes.
const sharedBudget = 4 << 20

// recall returns the answer to a query if an equal one has been asked before.
func (w *worker) recall(q *query.Query, counting bool) *sharedAnswer {
	if !plain(q) {
		return nil
	}
	c, hash := &w.shared, math.Float64bits(q.Radius)+uint64(q.Limit)
	for _, axis := range w.counted {
		hash = (hash ^ hash>>29 ^ math.Float64bits(q.At[axis])) * 0x9E3779B97F4A7C15
	}
	if seen := &c.seen[hash>>54]; *seen != hash {
		*seen = hash
		return nil
	}
	if a := c.answers[hash]; a != nil {
		differs := func(axis int) bool { return a.query.At[axis] != q.At[axis] }
		if a.count < 0 || a.counted != counting || !alike(&a.query, q) || slices.ContainsFunc(w.counted, differs) || slices.ContainsFunc(q.At, notFinite) {
			return nil
		}
		return a
	}
	a := &sharedAnswer{query: *q, counted: counting, shelf: shelf{Rows: query.Rows{Sources: w.scratch.Sources[:0:0]}}}
	a.query.At, a.query.Payload = slices.Clone(q.At), nil
	rows := &a.Rows
	if counting {
		rows = nil
	}
	// Results too many to keep take longer to hand out than to find, unless they are only counted.
	fits := func() bool { return w.CountOnly && w.Pairs || a.bytes() < sharedBudget/16 }
	count, err := w.searcher.Collect(w.Tree, q, &w.options, rows, fits)
	if a.count = count; err != nil || !fits() {
		a.count, a.shelf = -1, shelf{}
	}
	if c.bytes += formBytes + 2*a.bytes(); c.answers == nil || c.bytes > sharedBudget {
		c.answers, c.bytes = map[uint64]*sharedAnswer{}, 0
	}
	if c.answers[hash] = a; a.count < 0 {
		return nil
	}
	return a
}

func notFinite(x float64) bool { return x-x != 0 }

// after counts the results that make a pair with a record, under that record.
func (a *sharedAnswer) after(me own, width int) int64 {
	compare := func(x, y own) int { return cmp.Or(cmp.Compare(x.id, y.id), cmp.Compare(x.source, y.source)) }
	if a.pairs == nil {
		for i, source := range a.Sources {
			a.pairs = append(a.pairs, own{id: math.Float64bits(a.Words[i*width]), source: source})
		}
		slices.SortFunc(a.pairs, compare)
	}
	at, found := slices.BinarySearchFunc(a.pairs, me, compare)
	if found {
		at++
	}
	return int64(len(a.pairs) - at)
}
