package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
)

// A sorter sorts candidates. A comparison sort would spend most of its time on
// branches that the processor guesses wrong. So many candidates are dealt into
// buckets by distance, and a few are put in place by their ranks. Either leaves an
// insertion sort little to do.
type sorter struct {
	spare       []candidate
	ends        []uint32
	keys, ranks [kernel.MaxRanked]int64
}

const (
	// fewItems are sorted sooner by insertion alone.
	fewItems = 8
	// maxDeals is how often a bucket may be dealt again. Items that still crowd
	// together are spread too unevenly for dealing.
	maxDeals = 3
)

// extend returns the first limit of the items in order, in the same memory. Those
// before sorted are in order already.
func (s *sorter) extend(items []candidate, sorted, limit int) []candidate {
	added := items[sorted:]
	if len(s.spare) < len(added)+kernel.MaxRanked {
		size := 2*len(added) + kernel.MaxRanked
		s.spare, s.ends = make([]candidate, size), make([]uint32, (maxDeals+1)*size)
	}
	switch {
	case len(added) <= 2:
		insert(items, sorted)
	case len(items) <= kernel.MaxRanked:
		s.rank(items)
	default:
		s.sortFirst(added, limit, s.ends, maxDeals)
		if added = added[:min(len(added), limit)]; sorted > 0 {
			merge(items[:sorted+len(added)], sorted, s.spare[:copy(s.spare, added)])
		}
	}
	return items[:min(len(items), limit)]
}

// rank sorts a few items.
func (s *sorter) rank(items []candidate) {
	// A key has the high bits of the distance, the low bits of the id, and the item's
	// place, which makes it unique.
	const places, ids = kernel.MaxRanked, 1 << 27
	for i := range items {
		c := &items[i]
		s.keys[i%places] = int64(math.Float64bits(c.distance)&^(ids*places-1) | c.id%ids*places | uint64(i))
	}
	kernel.Rank(&s.keys, &s.ranks, len(items))
	spare := (*[places]candidate)(s.spare)
	for i := range items {
		spare[s.ranks[i%places]&(places-1)] = items[i]
	}
	copy(items, spare[:])
	insert(items, 0)
}

// insert is an insertion sort of items that are in order up to sorted.
func insert(items []candidate, sorted int) {
	for next := max(sorted, 1); next < len(items); next++ {
		if !items[next].before(&items[next-1]) {
			continue
		}
		i, item := next, items[next]
		for ; i > 0 && item.before(&items[i-1]); i-- {
			items[i] = items[i-1]
		}
		items[i] = item
	}
}

func inOrder(items []candidate) bool {
	for i := 1; i < len(items); i++ {
		if items[i].before(&items[i-1]) {
			return false
		}
	}
	return true
}

// merge puts added among the first n items, which have room for them at the end.
func merge(items []candidate, n int, added []candidate) {
	for j := len(added) - 1; j >= 0; j-- {
		item := added[j]
		for ; n > 0 && item.before(&items[n-1]); n-- {
			items[n+j] = items[n-1]
		}
		items[n+j] = item
	}
}

// sortFirst puts the first limit of the items in order, and may lose the others.
func (s *sorter) sortFirst(items []candidate, limit int, ends []uint32, deals int) {
	n := len(items)
	switch {
	case n <= 3:
		insert(items, 0)
		return
	case inOrder(items): // as twins are
		return
	case n <= kernel.MaxRanked:
		s.rank(items)
		return
	case deals == 0 || !pickBuckets(items, ends[n:]):
		slices.SortFunc(items, compare)
		return
	}
	spare, ends, rest := s.spare[:n], ends[:n], ends[n:]
	buckets := rest[:n]
	clear(ends)
	for _, b := range buckets {
		ends[b]++
	}
	var start, fullest uint32
	for b, size := range ends {
		ends[b], start, fullest = start, start+size, max(fullest, size)
	}
	copy(spare, items)
	for i, b := range buckets {
		items[ends[b]] = spare[i]
		ends[b]++
	}
	if fullest <= fewItems {
		insert(items[:min(n, min(limit, n)+int(fullest))], 0)
		return
	}
	for from, b := 0, 0; from < min(limit, n); from, b = int(ends[b]), b+1 {
		if to := int(ends[b]); to-from > 1 {
			s.sortFirst(items[from:to], limit-from, rest, deals-1)
		}
	}
}

// pickBuckets gives each item one of as many buckets as there are items: by
// distance, or by id if all distances tie. It fails if their range is extreme.
func pickBuckets(items []candidate, buckets []uint32) bool {
	// Distances are not negative, and so sort as their bits do.
	least, most := uint64(math.MaxUint64), uint64(0)
	for i := range items {
		d := math.Float64bits(items[i].distance)
		least, most = min(least, d), max(most, d)
	}
	buckets, last := buckets[:len(items)], float64(len(items))-0.5
	if least == most {
		least, most = math.MaxUint64, 0
		for i := range items {
			least, most = min(least, items[i].id), max(most, items[i].id)
		}
		scale := last / (float64(most-least) + 1)
		for i := range items {
			buckets[i] = uint32(float64(items[i].id-least) * scale)
		}
		return true
	}
	origin := math.Float64frombits(least)
	scale := 1 / (math.Float64frombits(most) - origin)
	if !(0x1p-1000 < scale && scale < 0x1p1000) {
		return false
	}
	for i := range items {
		// Points grow more common with distance, and the square evens that out.
		share := (items[i].distance - origin) * scale
		buckets[i] = uint32(share * share * last)
	}
	return true
}

func compare(a, b candidate) int {
	if a.distance != b.distance {
		return cmp.Compare(a.distance, b.distance)
	}
	return cmp.Compare(a.id, b.id)
}
