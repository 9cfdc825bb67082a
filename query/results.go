package query

import (
	"math/bits"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file turns the candidates of any search into its results.

// A candidateFunc takes the next results in order, and reports whether the search
// goes on. A result with a payload comes alone, and that is a view of the file.
type candidateFunc = func(found []candidate, payload []byte) bool

// list appends the masked records of the leaf that was read last, each with its
// total in place of a distance.
func (s *Searcher) list(items []candidate, mask kernel.Mask) []candidate {
	at, n := len(s.leaves)-1, mask.Count()
	ids := s.leaves[at].IDs
	items = slices.Grow(items, n)
	added, totals := items[len(items):len(items)+n], s.totals[:len(ids)]
	n = 0
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			added[n] = candidate{totals[i], ids[i], origin{uint32(at), uint32(i)}}
			n++
		}
	}
	return items[:len(items)+n]
}

// refine asks the refiner about a candidate, and sets its distance. It may set s.err.
func (s *Searcher) refine(c *candidate, reach float64) bool {
	if s.err != nil {
		return false
	}
	s.candidate = Candidate{ID: c.id, Coords: s.coords, Reach: reach, searcher: s, origin: c.origin}
	s.leaves[c.leaf].Coords(s.coords, int(c.index))
	distance, ok, err := s.refiner.Refine(&s.candidate)
	c.distance, s.err = max(c.distance, distance), err
	return ok && err == nil
}

// selective reports whether candidates need [Searcher.admit].
func (s *Searcher) selective() bool { return s.options.Payloads || s.options.Filter != nil }

// admit returns a candidate's payload, if those are wanted, and reports whether it
// passes the filter. If not, s.err may be set.
func (s *Searcher) admit(c *candidate) (payload []byte, ok bool) {
	if s.options.Payloads && s.err == nil {
		payload, s.err = s.payloadOf(c.origin)
	}
	if s.err != nil || s.options.Filter == nil {
		return payload, s.err == nil
	}
	s.leaves[c.leaf].Coords(s.coords, int(c.index))
	return payload, s.options.Filter(storage.Point{ID: c.id, Coords: s.coords, Payload: payload})
}

// payloadOf returns nil for an empty payload.
func (s *Searcher) payloadOf(o origin) ([]byte, error) {
	payload, err := s.reader.Payload(s.leaves[o.leaf].ref, int(o.index))
	if len(payload) == 0 {
		return nil, err
	}
	return payload, err
}

// hand passes on those of some candidates that are results, unless take is nil, and
// reports whether the search goes on.
func (s *Searcher) hand(found []candidate, take candidateFunc) bool {
	if !s.selective() {
		found = found[:min(int64(len(found)), s.wanted-s.count)]
		s.credit(found)
		return (take == nil || len(found) == 0 || take(found, nil)) && s.count < s.wanted
	}
	for i := 0; i < len(found) && s.err == nil && s.count < s.wanted; i++ {
		if payload, ok := s.admit(&found[i]); ok {
			if s.credit(found[i : i+1]); take != nil && !take(found[i:i+1], payload) {
				return false
			}
		}
	}
	return s.err == nil && s.count < s.wanted
}

// credit counts results, and for the statistics the leaves that they came from.
func (s *Searcher) credit(results []candidate) {
	s.count += int64(len(results))
	for i := 0; s.options.Stats != nil && i < len(results); i++ {
		s.noteUseful(&s.leaves[results[i].leaf])
	}
}

// yieldNeighbors is the candidateFunc of a single search.
func (s *Searcher) yieldNeighbors(found []candidate, payload []byte, yield func(Neighbor, error) bool) bool {
	if payload != nil && s.refiner == nil {
		// A copy, so that a caller who keeps it too long cannot fault.
		s.payload = append(s.payload[:0], payload...)
		payload = s.payload
	}
	n := Neighbor{Point: storage.Point{Coords: s.coords, Payload: payload}}
	for i := range found {
		c := &found[i]
		n.ID, n.Distance = c.id, c.distance
		if s.leaves[c.leaf].Coords(n.Coords, int(c.index)); !yield(n, nil) {
			return false
		}
	}
	return true
}
