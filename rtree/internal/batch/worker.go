package batch

import (
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query"
)

// A worker answers queries on one goroutine.
type worker struct {
	*pipeline
	searcher query.Searcher
	options  query.Options
	stats    query.Stats
	lanes    *query.Lanes // nil if they cannot be used
	shared   sharedAnswers
	report   Reporter
	panicked any
	broken   bool

	stretch  *stretch
	places   []float64 // those of the share
	forms    []uint32
	answers  []answer
	shelf    *shelf
	number   uint32 // of the shelf
	charged  int    // bytes of the shelf
	answered int64  // queries since the last charge

	// The query being answered. Its results are appended to rows, and those from
	// settled on have yet to be looked at.
	index    int
	form     *query.Query
	textFrom int
	query    query.Query // as the reporter gets it
	rows     *query.Rows
	first    int
	settled  int
	answer   Answer
	farthest float64
	err      error
	scratch  query.Rows

	_ [128]byte // keeps the next worker off these cache lines
}

// A reporter is called for a part of a query's results once it has so many.
const partRows = 512

func newWorker(p *pipeline) *worker {
	w := &worker{pipeline: p, options: p.Options}
	if w.options.Stats != nil {
		w.options.Stats = &w.stats
	}
	if w.lanes = query.NewLanes(p.Tree, &w.options); p.NewReporter != nil {
		w.report = p.NewReporter()
	}
	if p.self {
		w.scratch.Sources = []uint64{}
	}
	return w
}

// work answers shares of a stretch until none is left.
func (w *worker) work(s *stretch) (err error) {
	defer w.Snapshot.Recover(&err, debug.SetPanicOnFault(true))
	w.stretch = s
	w.takeShelf()
	for share := int(s.taken.Add(1)) - 1; share < s.shares(); share = int(s.taken.Add(1)) - 1 {
		order := s.order[share*s.shareSize : min((share+1)*s.shareSize, len(s.order))]
		for w.gather(order); len(w.answers) < len(order); {
			if s.overflowed.Load() || w.ctx.Err() != nil {
				return nil
			}
			w.answerSome(order[len(w.answers):], len(w.answers))
		}
		for j, i := range order {
			s.answers[s.from+int(i)] = w.answers[j]
		}
		w.charge()
	}
	return nil
}

func (w *worker) takeShelf() {
	w.shelf, w.number = w.stretch.newShelf(w.report != nil, len(w.workers))
	if w.rows, w.charged, w.settled = &w.scratch, 0, 0; w.report == nil && !w.CountOnly {
		w.rows, w.shelf.Sources = &w.shelf.Rows, w.scratch.Sources
	}
}

// gather fetches the places and forms of a share. They are scattered, and in one short
// loop their waits for memory overlap.
func (w *worker) gather(order []uint32) {
	s, n := w.stretch, len(order)
	w.places, w.forms = slices.Grow(w.places[:0], n*w.axes)[:n*w.axes], slices.Grow(w.forms[:0], n)[:n]
	w.answers = w.answers[:0]
	for j, i := range order {
		from, to := s.places[(s.from+int(i))*w.axes:][:w.axes], w.places[j*w.axes:][:w.axes]
		for axis, x := range from {
			to[axis] = x
		}
		if w.forms[j] = 0; len(s.forms) > 1 || w.report != nil { // which will want the id beside it
			w.forms[j] = s.queries[s.from+int(i)].form
		}
	}
}

// answerSome answers the first of the queries, which is that far into the share, and
// those that can go with it.
func (w *worker) answerSome(order []uint32, at int) {
	var (
		forms  [query.MaxLanes]*query.Query
		places [query.MaxLanes][]float64
	)
	n := 0
	for ; n < min(len(order), len(forms)); n++ {
		form := &w.stretch.forms[w.forms[at+n]]
		if n > 0 && form != forms[n-1] && (!plain(form) || !plain(forms[0]) || form.Limit != forms[0].Limit) {
			break
		}
		forms[n], places[n] = form, w.places[(at+n)*w.axes:][:w.axes:w.axes]
	}
	together := w.lanes != nil && plain(forms[0]) && w.lanes.Search(forms[:n], places[:n])
	for lane, i := range order[:n] {
		if !w.begin(w.stretch.from+int(i), forms[lane]) {
			w.answers = append(w.answers, answer{})
			continue
		}
		me := own{source: query.NoSource}
		if w.self {
			me = w.stretch.owns[w.index]
		}
		if !me.barred && !(together && w.collect(lane, me)) {
			w.search(places[lane], me)
		}
		w.end()
	}
}

// begin starts on query i, and reports whether it is still wanted.
func (w *worker) begin(i int, form *query.Query) bool {
	if bytes := w.shelf.bytes(); bytes >= min(w.shelf.size, w.charged+smallestShelf) {
		if w.charge(); bytes >= w.shelf.size {
			w.takeShelf()
		}
	}
	w.index, w.form, w.err, w.answer.Count, w.first = i, form, nil, 0, w.settled
	w.textFrom = len(w.shelf.text)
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
	switch shared := w.share(&q, counting); {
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
		w.err = err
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
	switch w.answer.Count, w.settled = w.answer.Count+int64(n), w.settled+n; {
	case w.CountOnly:
		truncate(w.rows, 0, w.width)
		w.settled = 0
	case w.settled-w.first < partRows:
		return true
	case w.report != nil:
		w.tell(false)
	}
	return w.err == nil && w.charge() && w.ctx.Err() == nil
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
	if w.err == nil {
		sh.text, w.err = w.report(sh.text, a)
	}
	truncate(w.rows, 0, w.width)
	if w.settled = 0; len(w.stretch.order) == 1 && !last && w.err == nil {
		_, w.err = w.Out.Write(sh.text)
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
	if w.err != nil {
		w.stretch.fail(w.index, w.err)
		truncate(w.rows, w.settled, w.width)
	}
	w.answers, w.answered = append(w.answers, answer{w.answer.Count, w.number, uint32(from), uint32(to)}), w.answered+1
}

// charge counts what the shelf has gained, and reports whether it fits.
func (w *worker) charge() bool {
	more := w.shelf.bytes() - w.charged
	w.stretch.answered.Add(w.answered)
	w.charged, w.answered = w.charged+more, 0
	return w.stretch.charge(more)
}
