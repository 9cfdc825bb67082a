package bulkload

import (
	"cmp"
	"context"
	"math/bits"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/curve"
)

const (
	maxDigitBits = 11
	// fewItems are sorted by insertion, and fewTies by the comparator.
	fewItems = 32
	fewTies  = 3
	// taskItems is the least work worth a goroutine.
	taskItems = 16 << 10
	// keyRows is how many keys are computed in one call.
	keyRows = 256
)

// sortRecords sorts the count records that fill the first words of memory, and
// returns an item for each, in order. The items take the two words for each
// record that follow. Each record is given a merge key of keyBits bits.
//
// It is a most-significant-digit radix sort on a prefix of the curve index.
// Records with equal prefixes get new keys from further down the curve, until
// they are few enough for the comparator or all in one cell.
func sortRecords(ctx context.Context, order *curve.Order, memory arena.Words, words, count, keyBits int) ([]uint64, error) {
	items, scratch := memory[words:][:count], memory[words+count:][:count]
	s := &sorter{ctx: ctx, order: order, dims: order.Dims(), records: memory[:words]}
	s.helpers.SetLimit(runtime.GOMAXPROCS(0))
	offset := 0
	for some := range slices.Chunk(items, taskItems) {
		for i := range some {
			some[i] = uint64(offset)
			offset += record(memory[offset:]).words(s.dims)
		}
		s.helpers.Go(func() error {
			if ctx.Err() == nil {
				s.newWorker().setKeys(some, keyBits)
			}
			return ctx.Err()
		})
	}
	if err := s.helpers.Wait(); err != nil {
		return nil, err
	}
	s.newWorker().sort(items, scratch)
	return items, cmp.Or(s.helpers.Wait(), ctx.Err())
}

type sorter struct {
	ctx     context.Context
	order   *curve.Order
	dims    int
	records arena.Words
	helpers errgroup.Group
}

// A worker is one goroutine's share of a sort.
type worker struct {
	*sorter
	rows []float64
	keys [keyRows + 2]uint64
}

func (s *sorter) newWorker() *worker { return &worker{sorter: s} }

func (w *worker) record(item uint64) record { return recordOf(w.records, item) }

// gather puts the items' coordinates in w.rows, after the first keep values.
func (w *worker) gather(keep int, items []uint64) {
	size := keep + len(items)*w.dims
	w.rows = slices.Grow(w.rows[:keep], size-keep)[:size]
	for _, item := range items {
		for _, x := range w.record(item).coords(w.dims) {
			w.rows[keep] = x
			keep++
		}
	}
}

func (w *worker) setKeys(items []uint64, keyBits int) {
	for some := range slices.Chunk(items, keyRows) {
		w.gather(0, some)
		w.order.Keys(w.keys[:], w.rows, keyBits)
		for i, key := range w.keys[:len(some)] {
			w.record(some[i])[0] |= key << sizeBits
			some[i] |= key >> (keyBits - sortKeyBits) << offsetBits
		}
	}
}

// sort sorts items, in which those of equal keys are in order of offset.
func (w *worker) sort(items, scratch []uint64) {
	if len(items) <= fewItems {
		w.sortFew(items, scratch)
		return
	}
	var differ uint64
	for _, item := range items {
		differ |= item ^ items[0]
	}
	switch {
	case len(items) >= taskItems && w.ctx.Err() != nil:
	case differ>>offsetBits == 0:
		w.sortTies(items, scratch)
	default:
		top := bits.Len64(differ)
		width := min(maxDigitBits, bits.Len(uint(len(items)))-1, top-offsetBits)
		partition(items, scratch, top-width, width)
		w.sortBuckets(items, scratch, top-width)
	}
}

// partition sorts items, stably, by the digit of the given width at shift.
func partition(items, scratch []uint64, shift, width int) {
	var starts [1 << maxDigitBits]uint32
	shift, mask := shift&63, uint64(1<<width-1)&(1<<maxDigitBits-1)
	for _, item := range items {
		starts[item>>shift&mask]++
	}
	var total uint32
	for digit, count := range starts[:mask+1] {
		starts[digit], total = total, total+count
	}
	for _, item := range items {
		start := &starts[item>>shift&mask]
		scratch[*start] = item
		*start++
	}
	copy(items, scratch)
}

// sortBuckets sorts each stretch of items that agree from bit shift up. It
// hands large parts to other goroutines.
func (w *worker) sortBuckets(items, scratch []uint64, shift int) {
	bucketEnd := func(i int) int {
		for digit := items[i] >> shift; i < len(items) && items[i]>>shift == digit; {
			i++
		}
		return i
	}
	for len(items) > 2*taskItems {
		end := bucketEnd(taskItems)
		if end == len(items) {
			break
		}
		part, partScratch := items[:end], scratch[:end]
		items, scratch = items[end:], scratch[end:]
		help := func() error { w.newWorker().sortBuckets(part, partScratch, shift); return nil }
		if !w.helpers.TryGo(help) {
			w.sortBuckets(part, partScratch, shift)
		}
	}
	for start := 0; start < len(items); {
		end := bucketEnd(start)
		if end-start > 1 {
			w.sort(items[start:end], scratch[start:end])
		}
		start = end
	}
}

func (w *worker) sortFew(items, scratch []uint64) {
	for next := 1; next < len(items); next++ {
		item, i := items[next], next
		for ; i > 0 && item < items[i-1]; i-- {
			items[i] = items[i-1]
		}
		items[i] = item
	}
	for start, end := 0, 1; end < len(items); start, end = end, end+1 {
		for end < len(items) && (items[end]^items[start])>>offsetBits == 0 {
			end++
		}
		if end-start > 1 {
			w.sortTies(items[start:end], scratch[start:end])
		}
	}
}

// sortTies sorts items that have one key and are in order of offset.
func (w *worker) sortTies(items, scratch []uint64) {
	switch {
	case len(items) <= fewTies:
		slices.SortStableFunc(items, func(a, b uint64) int { return compareRecords(w.order, w.record(a), w.record(b)) })
	case w.refine(items):
		w.sort(items, scratch)
	default:
		slices.SortFunc(items, func(a, b uint64) int {
			return cmp.Or(cmp.Compare(w.record(a).id(), w.record(b).id()), cmp.Compare(a, b))
		})
	}
}

// refine gives the items keys that tell some of them apart, unless they are all
// in one cell. Every batch is keyed along with two opposite corners of the
// items' box, which makes the keys of different batches comparable.
func (w *worker) refine(items []uint64) bool {
	w.gather(0, []uint64{items[0], items[0]})
	low, high := w.rows[:w.dims], w.rows[w.dims:]
	for _, item := range items {
		for axis, x := range w.record(item).coords(w.dims) {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
	}
	if slices.Equal(low, high) {
		return false
	}
	for some := range slices.Chunk(items, keyRows) {
		w.gather(2*w.dims, some)
		if !w.order.Refine(w.keys[:], w.rows, sortKeyBits) {
			return false
		}
		for i, key := range w.keys[2:][:len(some)] {
			some[i] = key<<offsetBits | some[i]&offsetMask
		}
	}
	return true
}
