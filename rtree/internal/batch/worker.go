package batch

import (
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

	current

	_ [128]byte // keeps the next worker off these cache lines
}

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
		for axis, x := range from { //nolint:staticcheck // A call of copy would keep the waits from overlapping.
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
		if answered := me.barred || together && w.collect(lane, me); !answered {
			w.search(places[lane], me)
		}
		w.end()
	}
}

// charge counts what the shelf has gained, and reports whether it fits.
func (w *worker) charge() bool {
	more := w.shelf.bytes() - w.charged
	w.stretch.answered.Add(w.answered)
	w.charged, w.answered = w.charged+more, 0
	return w.stretch.charge(more)
}
