package join

import (
	"errors"
	"math"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A worker answers queries on one goroutine.
type worker struct {
	*pipeline
	series   *query.Series
	rows     []float64 // the queries of a share, in their order
	options  query.Options
	stats    query.Stats
	panicked any

	// The query being answered.
	stretch *stretch
	stored  storedQuery
	count   int64
	shelf   shelf
	charged int // bytes of the shelf

	_ [128]byte // keeps the next worker off these cache lines
}

func (w *worker) init(p *pipeline) (err error) {
	w.pipeline, w.options = p, p.Options
	if w.options.Stats != nil {
		w.options.Stats = &w.stats
	}
	k := p.K
	if p.self && 0 < k && k < math.MaxInt {
		k++ // for the point itself
	}
	w.series, err = query.NewSeries(p.Tree, k, p.Radius, &w.options)
	return err
}

// work answers shares of a stretch until none is left.
func (w *worker) work(s *stretch) {
	w.stretch = s
	for {
		share := int(s.taken.Add(1)) - 1
		if share >= s.shares() {
			return
		}
		sh, order := &s.shelves[share], s.order[share*s.shareSize:min((share+1)*s.shareSize, len(s.order))]
		w.shelf, w.charged, w.rows = shelf{sh.words[:0], sh.payloads[:0], nil}, 0, w.rows[:0]
		for _, i := range order {
			w.rows = append(w.rows, s.coords[(s.from+int(i))*s.dims:][:s.dims]...)
		}
		for row, i := range order {
			if s.overflowed.Load() {
				return
			}
			i := s.from + int(i)
			a := answer{at: len(w.shelf.words), shelf: int32(share)}
			if err := w.answer(i, w.rows[row*s.dims:]); err != nil {
				a.failed, a.at, w.shelf.errs = true, len(w.shelf.errs), append(w.shelf.errs, err)
			}
			a.count = w.count
			s.answers[i] = a
		}
		*sh = w.shelf
		w.charge()
	}
}

// charge counts what the shelf has gained, and reports whether to go on.
func (w *worker) charge() bool {
	more := w.shelf.bytes() - w.charged
	w.charged += more
	return w.stretch.charge(more) && w.ctx.Err() == nil
}

// answer puts the results of query i on the shelf, and their number in w.count.
// rows has its coordinates, and then those of the queries that come next.
func (w *worker) answer(i int, rows []float64) (err error) {
	if w.count = 0; w.self {
		w.stored = w.stretch.queries[i]
	}
	switch err = w.ctx.Err(); {
	case err != nil, w.Pairs && !w.admits(i):
	case w.CountOnly && w.K == math.MaxInt && !w.Pairs:
		if w.count, err = w.series.Nearest(rows, nil); err == nil && w.self && w.admits(i) {
			w.count--
		}
	default:
		_, err = w.series.Nearest(rows, w.take)
	}
	if err != nil && w.self && errors.Is(err, storage.ErrInvalid) {
		return nil // the arguments were judged at the start, so the point is off the globe
	}
	return err
}

// admits reports whether query i, a point of the index, meets the conditions.
func (w *worker) admits(i int) bool {
	p := w.stretch.query(i)
	return (w.options.Region == nil || w.options.Region.Contains(p.Coords)) && (w.options.Filter == nil || w.options.Filter(p))
}

// take puts the next results of a query on the shelf, and reports whether to go on.
func (w *worker) take(rows []float64, payload []byte) bool {
	width, from := 2+w.dims, 0
	for at := 0; w.self && at < len(rows); at += width {
		if id := math.Float64bits(rows[at]); w.Pairs && id < w.stored.id || id == w.stored.id && w.leavesOut(at/width) {
			w.keep(rows[from:at], payload)
			from = at + width
		}
	}
	w.keep(rows[from:], payload)
	return w.count < int64(w.K) && (w.shelf.bytes()-w.charged < 64<<10 || w.charge())
}

func (w *worker) keep(rows []float64, payload []byte) {
	if len(rows) == 0 {
		return
	}
	n := min(int64(uint32(len(rows))/uint32(2+w.dims)), int64(w.K)-w.count)
	if w.count += n; w.CountOnly {
		return
	}
	sh := &w.shelf
	if sh.words = append(sh.words, rows[:int(n)*(2+w.dims)]...); w.options.Payloads && n > 0 {
		sh.words = append(sh.words, float64(len(sh.payloads)), float64(len(sh.payloads)+len(payload)))
		sh.payloads = append(sh.payloads, payload...)
	}
}

// leavesOut reports whether a self-join passes over the i-th result just handed
// over, which has the query's id: because it is the query itself, or because their
// pair is given the other way round.
func (w *worker) leavesOut(i int) bool {
	from := sourceOf(w.series.Source(i))
	return from == w.stored.source || w.Pairs && from < w.stored.source
}
