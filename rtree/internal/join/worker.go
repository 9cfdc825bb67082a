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
	searcher query.Searcher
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

func (w *worker) init(p *pipeline) {
	w.pipeline, w.options = p, p.Options
	w.options.Stats = &w.stats
}

// work answers shares of a stretch until none is left.
func (w *worker) work(s *stretch) {
	w.stretch = s
	for {
		share := int(s.taken.Add(1)) - 1
		if share >= s.shares() {
			return
		}
		sh := &s.shelves[share]
		w.shelf, w.charged = shelf{sh.words[:0], sh.payloads[:0], nil}, 0
		for _, i := range s.order[share*s.shareSize : min((share+1)*s.shareSize, len(s.order))] {
			if s.overflowed.Load() {
				return
			}
			i := s.from + int(i)
			a := answer{at: len(w.shelf.words), shelf: int32(share)}
			if err := w.answer(i); err != nil {
				a.failed, a.at, w.shelf.errs = true, len(w.shelf.errs), append(w.shelf.errs, err)
			}
			a.count = w.count
			s.answers[i] = a
		}
		*sh = w.shelf
		w.charge()
	}
}

func (w *worker) charge() bool {
	more := w.shelf.bytes() - w.charged
	w.charged += more
	return w.stretch.charge(more)
}

// answer puts the results of a query on the shelf, and their number in w.count.
func (w *worker) answer(i int) (err error) {
	w.stored, w.count = w.stretch.queries[i], 0
	if err := w.ctx.Err(); err != nil {
		return err
	}
	q, k := w.stretch.query(i), w.K
	switch {
	case w.Pairs && !w.admits(q):
	case w.CountOnly && k == math.MaxInt && !w.Pairs:
		if w.count, err = w.searcher.CountWithin(w.Tree, q.Coords, w.Radius, &w.options); err == nil && w.self && w.admits(q) {
			w.count--
		}
	default:
		if w.self && 0 < k && k < math.MaxInt {
			k++ // for the point itself
		}
		err = w.searcher.Nearest(w.Tree, q.Coords, k, w.Radius, &w.options, w.take)
	}
	if w.self && errors.Is(err, storage.ErrInvalid) {
		return nil // the arguments were judged at the start, so the point is off the globe
	}
	return err
}

// admits reports whether a point of the index meets the conditions.
func (w *worker) admits(p storage.Point) bool {
	return (w.options.Region == nil || w.options.Region.Contains(p.Coords)) && (w.options.Filter == nil || w.options.Filter(p))
}

func (w *worker) take(n query.Neighbor, _ error) bool {
	if w.self && w.leavesOut(&n) {
		return true
	}
	if w.count++; !w.CountOnly {
		w.shelf.put(&n, w.options.Payloads)
		if w.shelf.bytes()-w.charged > 64<<10 && !(w.charge() && w.ctx.Err() == nil) {
			return false
		}
	}
	return w.count < int64(w.K)
}

// leavesOut reports whether a self-join passes over n: because it is the query
// itself, or because their pair is given the other way round.
func (w *worker) leavesOut(n *query.Neighbor) bool {
	if n.ID != w.stored.id {
		return w.Pairs && n.ID < w.stored.id
	}
	from := sourceOf(w.searcher.Source())
	return from == w.stored.source || w.Pairs && from < w.stored.source
}
