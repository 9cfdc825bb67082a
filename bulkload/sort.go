package bulkload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sort"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// Sort orders the points along a curve that it fits to them, cuts them into
// leaves, and finishes the draft. It uses all cores. Outliers get leaves of their
// own, at the two ends of the curve, so up to three leaves may not be full. A leaf
// larger than the default also ends early once it holds 16 MiB of payloads.
//
// Points that do not fit in the memory budget go to a temporary file in the
// draft's folder, a little larger than they are. It is gone when Sort returns.
//
// Sort copies each point, so the stream may reuse its slices. It stops at the
// stream's first error, and returns that.
func Sort(ctx context.Context, draft *storage.Draft, points iter.Seq2[storage.Point, error], options Options) (err error) {
	budget := cmp.Or(options.Memory, defaultMemory)
	if budget < minMemory {
		return fmt.Errorf("%w: a memory budget of %d bytes, but the least is 1 MiB", storage.ErrInvalid, budget)
	}
	// The rest of the budget is for the batches, the file's buffers and the
	// caller's reader.
	memory, err := arena.Reserve(int(min(max(budget*2/5, budget-(40<<20))/8, 1<<offsetBits)))
	if err != nil {
		return fmt.Errorf("reserving a memory budget of %d bytes: %w", budget, err)
	}
	l := &loader{ctx: ctx, options: &options, draft: draft, memory: memory, spill: spill{dir: draft.Dir()}}
	p := &packer{ctx: ctx, draft: draft, options: &options}
	defer func() {
		p.stop()
		if cleanup := errors.Join(l.spill.close(), arena.Free(memory)); err == nil {
			err = cleanup
		}
	}()
	if p.total, err = drain(ctx, points, &options, l); err != nil {
		return err
	}
	if d, err := options.describe(l.header); err != nil {
		return err
	} else if !d.Unnamed {
		favourPlace(l.sample, l.header.Columns)
	}
	if l.order, err = curve.Fit(options.Curve, options.Scale, l.sample); err != nil {
		return err
	}
	l.header.Fitted = p.total
	if l.header.Order, err = l.order.MarshalBinary(); err != nil {
		return err
	}
	if err := p.start(l.header); err != nil {
		return err
	}
	if err := l.sortInto(p); err != nil {
		return err
	}
	return p.finish()
}

// A loader gathers the stream. Nothing can be sorted until it has ended, since
// the curve is fitted to all of it, so whatever overflows is spilled as it is.
type loader struct {
	ctx     context.Context
	options *Options
	draft   *storage.Draft
	header  *storage.Header
	sample  *curve.Sample
	order   *curve.Order

	// memory starts with the records. After them, each needs two more words
	// to be sorted.
	memory       arena.Words
	words, count int
	largest      int // the most words in a record
	spill        spill
	runs         []run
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
	l.largest = max(l.largest, words)
	l.sample.Add(p.Coords)
	return nil
}

func (l *loader) putLarge(payload []byte) ([]byte, error) { return l.draft.PutLarge(payload) }

func (l *loader) spillAll() error {
	r := run{start: l.spill.words, words: int64(l.words), count: l.count}
	l.runs, l.words, l.count = append(l.runs, r), 0, 0
	return l.spill.write(l.memory[:r.words], r.start)
}

func (l *loader) sortInto(p *packer) error {
	l.options.report(Sorting, 0, p.total)
	if len(l.runs) == 0 {
		items, err := l.sort(p, l.words, l.count, sortKeyBits)
		if err != nil {
			return err
		}
		return p.addSorted(l.memory[:l.words], items, l.largest)
	}
	last := run{start: l.spill.words, words: int64(l.words), count: l.count}
	if err := l.sortRun(p, last); err != nil {
		return err
	}
	done := int64(last.count)
	for _, r := range l.runs {
		l.options.report(Sorting, done, p.total)
		if err := l.spill.read(l.memory[:r.words], r.start); err != nil {
			return err
		}
		if err := l.sortRun(p, r); err != nil {
			return err
		}
		done += int64(r.count)
	}
	return l.mergeAll(append(l.runs, last), p.addRecord)
}

// sortRun sorts the run that is in memory, into its part of the spill file.
func (l *loader) sortRun(p *packer, r run) error {
	items, err := l.sort(p, int(r.words), r.count, mergeKeyBits)
	if err != nil {
		return err
	}
	return l.spill.writeSorted(l.memory[:r.words], items, l.header.Axes(), r.start)
}

// sort sorts the records in memory, and adds those that come before the start
// and the end of the frame to the packer's breaks.
func (l *loader) sort(p *packer, words, count, keyBits int) ([]uint64, error) {
	items, err := sortRecords(l.ctx, l.order, l.memory, words, count, keyBits)
	if err != nil || p.total <= int64(l.header.LeafSize) {
		return items, err
	}
	for side := range p.breaks {
		p.breaks[side] += int64(sort.Search(len(items), func(i int) bool {
			return l.order.Side(recordOf(l.memory, items[i]).coords(l.header.Axes())) >= side
		}))
	}
	return items, nil
}
