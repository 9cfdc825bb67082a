package query

import (
	"cmp"
	"math"
	"slices"
)

// A sorter sorts candidates. A comparison sort would spend most of its time on
// branches that the processor guesses wrong. So the candidates are first dealt
// into buckets by distance, which leaves an insertion sort little to do.
type sorter struct {
	dealt   []candidate
	buckets []uint32 // of each item
	ends    []uint32 // of each bucket
}

const (
	// Up to fewItems are inserted without being dealt.
	fewItems = 4
	// A bucket of more than fullBucket is too much for an insertion sort.
	fullBucket = 32
)

// sort returns the first limit of the items in order, perhaps in other memory.
// Those before sorted are in order already.
func (s *sorter) sort(items []candidate, sorted, limit int) []candidate {
	if len(items)-sorted > fewItems {
		items, sorted = s.deal(items, limit), 0
	}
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
	return items[:min(len(items), limit)]
}

// deal returns the items nearly in order, without the buckets past the limit.
func (s *sorter) deal(items []candidate, limit int) []candidate {
	// Distances are not negative, and so sort as their bits do.
	least, most := uint64(math.MaxUint64), uint64(0)
	for i := range items {
		d := math.Float64bits(items[i].distance)
		least, most = min(least, d), max(most, d)
	}
	n := len(items)
	if cap(s.buckets) < n || cap(s.dealt) < n {
		s.dealt, s.buckets, s.ends = make([]candidate, 2*n), make([]uint32, 2*n), make([]uint32, 4*n+1)
	}
	dealt, buckets, ends := s.dealt[:n], s.buckets[:n], s.ends[:2*n+1]
	clear(ends)
	origin := math.Float64frombits(least)
	scale := 1 / (math.Float64frombits(most) - origin)
	if !(0 < scale && scale <= math.MaxFloat64) { // all tie, or the range is extreme
		slices.SortFunc(items, compare)
		return items
	}
	for i := range items {
		// Points grow more common with distance, and the square evens that out.
		share := (items[i].distance - origin) * scale
		buckets[i] = uint32(share * share * float64(2*n-1))
		ends[buckets[i]]++
	}
	var start, fullest uint32
	for b, size := range ends {
		ends[b], start, fullest = start, start+size, max(fullest, size)
	}
	for i, b := range buckets {
		dealt[ends[b]] = items[i]
		ends[b]++
	}
	if limit < n {
		share := (dealt[limit-1].distance - origin) * scale
		dealt = dealt[:ends[uint32(share*share*float64(2*n-1))]]
	}
	if fullest > fullBucket {
		slices.SortFunc(dealt, compare)
	}
	s.dealt = items
	return dealt
}

func compare(a, b candidate) int {
	if a.distance != b.distance {
		return cmp.Compare(a.distance, b.distance)
	}
	return cmp.Compare(a.id, b.id)
}
