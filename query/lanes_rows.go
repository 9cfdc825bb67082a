package query

import (
	"math"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
)

// This file turns the keys of a lane into its results.

// NoSource is the source of no record; see [Rows.Sources].
const NoSource = math.MaxUint64

// Collect appends to rows the results of a query of the last search. It returns their
// number, or -1 if it cannot be sure of them. Unless own is [NoSource], the record there
// takes one of the query's Limit and is left out, and no sources are appended.
func (l *Lanes) Collect(lane int, own uint64, rows *Rows) int {
	s, p, q, width := &l.searcher, &l.packet, l.queries[lane], 2+len(l.searcher.coords)
	tags, crowded := l.choose(lane, own)
	k := p.K
	if own != NoSource {
		k--
	}
	if q.Limit == 0 {
		l.most, crowded = max(l.most, len(tags)), crowded || len(tags) >= k
	}
	// More may also lie where totals overflow.
	if crowded || len(tags) < k && l.sphere == nil && p.Last[lane] >= kernel.LaneKey(largest) {
		return -1
	}
	at := len(rows.Words)
	rows.Words = slices.Grow(rows.Words, len(tags)*width)
	words := rows.Words[at : at+len(tags)*width]
	if !l.measure(lane, tags, words) || !sortRows(words, width, tags) {
		return -1
	}
	n := len(tags)
	for n > 0 && words[(n-1)*width+1] > q.Radius || n > k && !(q.Ties && words[(n-1)*width+1] == words[(k-1)*width+1]) {
		n--
	}
	for i := 0; (s.options.Payloads || s.options.Stats != nil) && i < n; i++ {
		o := l.originOf(tags[i])
		if s.noteUseful(&s.leaves[o.leaf]); s.options.Payloads {
			payload, err := s.payloadOf(o)
			if rows.Payloads = append(rows.Payloads, payload); err != nil {
				rows.Payloads = rows.Payloads[:len(rows.Payloads)-i-1]
				return -1
			}
		}
	}
	for i := 0; rows.Sources != nil && own == NoSource && i < n; i++ {
		rows.Sources = append(rows.Sources, s.sourceOf(l.originOf(tags[i])))
	}
	rows.Words, l.credit = rows.Words[:at+n*width], l.credit+aloneWork+n
	return n
}

func (l *Lanes) originOf(tag uint16) origin {
	o := l.runs[tag/kernel.Run].origin
	return origin{o.leaf, o.index + uint32(tag%kernel.Run)}
}

// choose returns the tags of the points that a lane has kept, nearly in order, and
// whether others may be as near.
func (l *Lanes) choose(lane int, own uint64) (tags []uint16, crowded bool) {
	best, last, n := l.packet.Best, l.packet.Last[lane], 0
	for lane &= MaxLanes - 1; n < len(best) && best[n][lane] <= last; n++ {
		l.tags[n] = uint16(best[n][lane] & (kernel.Tags - 1))
	}
	tags = l.tags[:n]
	for i := 0; own != NoSource && i < n; i++ { // it is nearly always the first
		if o := l.originOf(tags[i]); l.searcher.sourceOf(o) == own {
			tags[i] = tags[0]
			return tags[1:], n == len(best)
		}
	}
	return tags, n == len(best)
}

// measure fills in a row for each tag, with the distance that a single search gives.
// It fails where that would have more to do.
func (l *Lanes) measure(lane int, tags []uint16, words []float64) bool {
	at := l.at[lane]
	width, sure := 2+len(at), true
	for j, tag := range tags {
		r, i, row := &l.runs[tag/kernel.Run], int(tag%kernel.Run), words[j*width:][:width]
		var total float64
		coords := row[2:][:len(at)]
		for axis, from := 0, i; axis < len(at); axis, from = axis+1, from+r.stride {
			x := r.columns[from]
			coords[axis], total = x, total+float64((x-at[axis])*(x-at[axis]))
		}
		row[0], row[1] = math.Float64frombits(r.ids[i]), math.Sqrt(total)
		if total < kernel.MinSquare && l.plain {
			sure = sure && slices.Equal(coords, at)
		}
	}
	switch {
	case l.sphere != nil:
		return l.sphere.measureRows(at, words, len(tags))
	case !l.plain:
		f := &l.searcher.rulers.flat
		for j := range f.terms {
			f.terms[j].At = at[f.terms[j].Axis]
		}
		for ; len(words) > 0; words = words[width:] {
			words[1] = f.distance(words[2:width])
		}
	}
	return sure
}

// sortRows sorts rows that are nearly in order, and their tags with them. It fails if two
// have one distance and one id, as only the order of a single search settles that.
func sortRows(words []float64, width int, tags []uint16) bool {
	for next := 1; next < len(tags); next++ {
		for i := next; i > 0; i-- {
			a, b := words[(i-1)*width:], words[i*width:]
			if a[1] < b[1] || a[1] == b[1] && math.Float64bits(a[0]) < math.Float64bits(b[0]) {
				break
			}
			if a[1] == b[1] && math.Float64bits(a[0]) == math.Float64bits(b[0]) {
				return false
			}
			for j := range width {
				a[j], b[j] = b[j], a[j]
			}
			tags[i-1], tags[i] = tags[i], tags[i-1]
		}
	}
	return true
}
