package batch

import (
	"math"

	"github.com/hortree/hortree/query"
)

// current is the query that a worker is answering.
type current struct {
	index   int // in the stretch
	form    *query.Query
	query   query.Query // as the reporter gets it
	failure error

	// Its results are appended to rows, from first on. Those from settled on have yet
	// to be looked at. rows are the shelf's, or scratch if they are not kept.
	rows           *query.Rows
	scratch        query.Rows
	first, settled int
	farthest       float64 // of those that a self-join has kept
	answer         Answer
	payloadBytes   int // of the rows that the reporter has not had
	textFrom       int
}

// A reporter is called for a part of a query's results once it has so many, or so much
// payload.
const partRows, partBytes = 512, 256 << 10

// begin starts on query i, and reports whether it is still wanted.
func (w *worker) begin(i int, form *query.Query) bool {
	if bytes := w.shelf.bytes(); bytes >= min(w.shelf.size, w.charged+smallestShelf) {
		if w.charge(); bytes >= w.shelf.size {
			w.takeShelf()
		}
	}
	w.index, w.form, w.failure, w.answer.Count, w.first = i, form, nil, 0, w.settled
	w.textFrom, w.payloadBytes = len(w.shelf.text), 0
	return int64(i) < w.stretch.failed.Load()
}

// collect takes the results of the query from its lane, if that is sure of them.
func (w *worker) collect(lane int, me own) bool {
	if w.Pairs {
		me.source = query.NoSource // settle needs all the rows, with their sources
	}
	n := w.lanes.Collect(lane, me.source, w.rows)
	if n > 0 && w.Pairs {
		w.settle()
	} else if n > 0 {
		w.take(n)
	}
	return n >= 0
}

// search finds the results of the query on its own.
func (w *worker) search(place []float64, me own) {
	q := *w.form
	if q.At != nil {
		q.At = place
	}
	var err error
	// A count needs no rows, unless they must show which is the query's own.
	counting := w.CountOnly && !w.Pairs && (!w.self || me.among >= 0 && q.Limit == 0)
	switch shared := w.recall(&q, counting); {
	case shared != nil && counting:
		w.answer.Count = shared.count - int64(me.among)
	case shared != nil && w.CountOnly && w.Pairs:
		w.answer.Count = shared.after(me, w.width)
	case shared != nil:
		w.rows.Words = append(w.rows.Words, shared.Words...)
		w.rows.Payloads, w.rows.Sources = append(w.rows.Payloads, shared.Payloads...), append(w.rows.Sources, shared.Sources...)
		w.settle()
	case counting:
		w.answer.Count, err = w.searcher.Collect(w.Tree, &q, &w.options, nil, nil)
		w.answer.Count -= int64(me.among)
	default:
		_, err = w.searcher.Collect(w.Tree, &q, &w.options, w.rows, w.settle)
	}
	if err != nil {
		w.failure = err
	}
}

// settle takes in the rows that a single search has just appended, and reports whether
// more are wanted.
func (w *worker) settle() bool {
	n, more := len(w.rows.Words)/w.width-w.settled, true
	if w.self {
		n, more = w.leaveOutOwn(n)
	}
	return w.take(n) && more
}

// take takes in n new rows, and reports whether the query can go on.
func (w *worker) take(n int) bool {
	for _, payload := range w.rows.Payloads[min(w.settled, len(w.rows.Payloads)):] {
		w.payloadBytes += len(payload)
	}
	switch w.answer.Count, w.settled = w.answer.Count+int64(n), w.settled+n; {
	case w.CountOnly:
		truncate(w.rows, 0, w.width)
		w.settled = 0
	case w.settled-w.first < partRows && w.payloadBytes < partBytes:
		return true
	case w.report != nil:
		w.tell(false)
	}
	return w.failure == nil && w.charge() && w.ctx.Err() == nil
}

// leaveOutOwn drops from n new rows of a self-join the query's own record, the pairs
// that are given the other way round, and what is past the limit. It returns how many
// remain, and whether there is room for more.
func (w *worker) leaveOutOwn(n int) (kept int, more bool) {
	me, q, rows := &w.stretch.owns[w.index], w.form, w.rows
	sources, ties := rows.Sources, q.Ties && (q.At != nil || q.From != nil)
	more = true
	for i := 0; i < n && more; i++ {
		from, to := w.settled+i, w.settled+kept
		row := rows.Words[from*w.width:][:w.width]
		if id := math.Float64bits(row[0]); sources[i] == me.source || w.Pairs && (id < me.id || id == me.id && sources[i] < me.source) {
			continue
		}
		if more = q.Limit == 0 || w.answer.Count+int64(kept) < int64(q.Limit-1) || ties && row[1] == w.farthest; more {
			if copy(rows.Words[to*w.width:], row); len(rows.Payloads) > 0 {
				rows.Payloads[to] = rows.Payloads[from]
			}
			w.farthest, kept = row[1], kept+1
		}
	}
	truncate(rows, w.settled+kept, w.width)
	return kept, more
}

// tell has the reporter make text of the rows. That of a query which is answered
// alone goes straight out, as all before it has.
func (w *worker) tell(last bool) {
	a, sh := &w.answer, w.shelf
	if w.stretch.query(w.index, &w.query); w.self && w.query.Limit > 0 {
		w.query.Limit--
	}
	a.Query, a.Neighbors, a.Last = &w.query, neighbors(a.Neighbors, w.rows, 0, w.settled, w.width), last
	if w.failure == nil {
		sh.text, w.failure = w.report(sh.text, a)
	}
	truncate(w.rows, 0, w.width)
	if w.settled, w.payloadBytes = 0, 0; len(w.stretch.order) == 1 && !last && w.failure == nil {
		_, w.failure = w.Out.Write(sh.text)
		sh.text = sh.text[:0]
	}
}

// end completes the answer to the query.
func (w *worker) end() {
	from, to := w.first, 0
	if w.report != nil {
		w.tell(true)
		from, to = w.textFrom, len(w.shelf.text)
	}
	if w.failure != nil {
		w.stretch.fail(w.index, w.failure)
		truncate(w.rows, w.settled, w.width)
	}
	w.answers, w.answered = append(w.answers, answer{w.answer.Count, w.number, uint32(from), uint32(to)}), w.answered+1
}
