package bulkload

import (
	"context"
	"errors"
	"fmt"
	"sort"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// A loader gathers a stream, and sorts it. Nothing can be sorted until it has ended,
// since the curve is fitted to all of it, so whatever overflows is spilled as it is.
type loader struct {
	ctx     context.Context
	options *Options
	draft   *storage.Draft
	header  *storage.Header
	sample  *curve.Sample
	order   *curve.Order
	total   int64 // the records added

	// memory starts with the records. After them, each needs two more words
	// to be sorted.
	memory       arena.Words
	words, count int
	largest      int // the most words in a record
	spill        spill
	runs         []run

	// These are set by sorting.
	items  []uint64 // the order of the records, if none were spilled
	breaks [2]int64 // how many come before the start and the end of the frame
}

// withLoader calls use with a loader that has so many words of memory.
func withLoader(ctx context.Context, draft *storage.Draft, options *Options, words int, use func(*loader) error) (err error) {
	memory, err := arena.Reserve(words)
	if err != nil {
		return fmt.Errorf("reserving a memory budget of %d bytes: %w", options.budget(), err)
	}
	l := &loader{ctx: ctx, options: options, draft: draft, memory: memory, spill: spill{dir: draft.Dir()}}
	defer func() {
		if cleanup := errors.Join(l.spill.close(), arena.Free(memory)); err == nil {
			err = cleanup
		}
	}()
	return use(l)
}

func (l *loader) start(h *storage.Header) error {
	l.header, l.sample = h, curve.NewSample(h.Axes())
	_, err := curve.Fit(l.options.Curve, l.options.Scale, l.sample) // refuse bad options before reading on
	return err
}

func (l *loader) add(p *storage.Point) error {
	words := recordWords(len(p.Coords), len(p.Payload))
	if l.words+words+2*(l.count+1) > len(l.memory) {
		if err := l.spillAll(); err != nil {
			return err
		}
	}
	record(l.memory[l.words:]).set(p)
	l.words += words
	l.count++
	l.total++
	l.largest = max(l.largest, words)
	l.sample.Add(p.Coords)
	return nil
}

func (l *loader) putLarge(payload []byte) ([]byte, error) { return l.draft.PutLarge(payload) }

// spillAll makes a run of the records in memory, if there are any.
func (l *loader) spillAll() error {
	if l.count == 0 {
		return nil
	}
	r := run{start: l.spill.words, words: int64(l.words), count: l.count}
	l.runs, l.words, l.count = append(l.runs, r), 0, 0
	return l.spill.write(l.memory[:r.words], r.start)
}

// sortAll sorts the records in memory, or if some were spilled, each run.
func (l *loader) sortAll() (err error) {
	l.options.report(Sorting, 0, l.total)
	if len(l.runs) == 0 {
		l.items, err = l.sort(l.words, l.count, sortKeyBits)
		return err
	}
	spilled, done := l.runs, int64(l.count)
	if l.count > 0 {
		last := run{start: l.spill.words, words: int64(l.words), count: l.count}
		l.runs = append(l.runs, last)
		if err := l.sortRun(last); err != nil {
			return err
		}
	}
	for _, r := range spilled {
		l.options.report(Sorting, done, l.total)
		if err := l.spill.read(l.memory[:r.words], r.start); err != nil {
			return err
		}
		if err := l.sortRun(r); err != nil {
			return err
		}
		done += int64(r.count)
	}
	return nil
}

// sortRun sorts the run that is in memory, into its part of the spill file.
func (l *loader) sortRun(r run) error {
	items, err := l.sort(int(r.words), r.count, mergeKeyBits)
	if err != nil {
		return err
	}
	return l.spill.writeSorted(l.memory[:r.words], items, l.header.Axes(), r.start)
}

// sort sorts the records in memory, and adds to the breaks.
func (l *loader) sort(words, count, keyBits int) ([]uint64, error) {
	items, err := sortRecords(l.ctx, l.order, l.memory, words, count, keyBits)
	if err != nil || l.total <= int64(l.header.LeafSize) {
		return items, err
	}
	for side := range l.breaks {
		l.breaks[side] += int64(sort.Search(len(items), func(i int) bool {
			return l.order.Side(recordOf(l.memory, items[i]).coords(l.header.Axes())) >= side
		}))
	}
	return items, nil
}

// emit hands out the sorted records in order, each as a slice of exactly one.
func (l *loader) emit(to func(record) error) error {
	if len(l.runs) > 0 {
		return l.mergeAll(l.runs, to)
	}
	for _, item := range l.items {
		r := recordOf(l.memory, item)
		if err := to(r[:r.words(l.header.Axes())]); err != nil {
			return err
		}
	}
	return nil
}
