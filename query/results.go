package query

import "github.com/hortree/hortree/storage"

// This file turns the candidates of a search by distance into its results.

// A candidateFunc takes the next results in order, and reports whether the search
// goes on. A result with a payload comes alone.
type candidateFunc = func(found []candidate, payload []byte) bool

// release hands over from the heap the points that are nearer than any box with
// the given bound, and reports whether the search goes on. A point just as far
// must wait, since the box may hold a lower id.
func (s *Searcher) release(next float64, take candidateFunc) bool {
	for found := &s.nearest.found; len(found.items) > 0; {
		if key, _ := s.nearest.ruler.reach(found.items[0].distance); key >= next {
			break
		}
		if !s.hand(found.pop(), take) {
			return false
		}
	}
	return true
}

// finish deals with the candidates that are left when no box is.
func (s *Searcher) finish(take candidateFunc) {
	switch found := &s.nearest.found; {
	case s.nearest.counting:
		s.tally()
	case found.heap:
		for len(found.items) > 0 && s.hand(found.pop(), take) {
		}
	default:
		s.hand(found.list(), take)
	}
}

// tally counts the candidates as results, and drops them.
func (s *Searcher) tally() {
	found := &s.nearest.found
	s.credit(found.items)
	found.items = found.items[:0]
}

// hand passes on those of some candidates that are results, and reports whether the
// search goes on.
func (s *Searcher) hand(found []candidate, take candidateFunc) bool {
	if !s.selective() {
		s.credit(found)
		return take(found, nil) && s.count < s.nearest.k
	}
	for i := 0; i < len(found) && s.err == nil && s.count < s.nearest.k; i++ {
		leaf, index := &s.nearest.leaves[found[i].leaf], int(found[i].index)
		p := storage.Point{ID: found[i].id, Coords: s.coords}
		if leaf.Coords(p.Coords, index); !s.admit(&p, leaf.ref, index) {
			continue
		}
		if s.credit(found[i : i+1]); !take(found[i:i+1], p.Payload) {
			return false
		}
	}
	return s.err == nil && s.count < s.nearest.k
}

// credit counts results, and for the statistics the leaves that they came from.
func (s *Searcher) credit(results []candidate) {
	s.count += int64(len(results))
	for i := 0; s.options.Stats != nil && i < len(results); i++ {
		if leaf := &s.nearest.leaves[results[i].leaf]; !leaf.useful {
			leaf.useful = true
			s.stats.UsefulReads++
		}
	}
}

// yieldNeighbors is the candidateFunc of a single search.
func (s *Searcher) yieldNeighbors(found []candidate, payload []byte, yield func(Neighbor, error) bool) bool {
	n := Neighbor{Point: storage.Point{Coords: s.coords, Payload: payload}}
	for i := range found {
		c := &found[i]
		n.ID, n.Distance = c.id, c.distance
		if s.nearest.leaves[c.leaf].Coords(n.Coords, int(c.index)); !yield(n, nil) {
			return false
		}
	}
	return true
}
