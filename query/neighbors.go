package query

import "github.com/hortree/hortree/storage"

// This file turns the candidates of a search by distance into its results.

// A candidateFunc takes the next candidates in order, and reports whether the
// search goes on.
type candidateFunc = func([]candidate) bool

// release hands over from the heap the points that are nearer than any box with
// the given bound, and reports whether the search goes on. A point just as far
// must wait, since the box may hold a lower id.
func (s *Searcher) release(next float64, take candidateFunc) bool {
	for found := &s.nearest.found; len(found.items) > 0; {
		if key, _ := s.nearest.ruler.reach(found.items[0].distance); key >= next {
			break
		}
		if !take(found.pop()) {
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
		for len(found.items) > 0 && take(found.pop()) {
		}
	default:
		take(found.list())
	}
}

// tally counts the candidates as results, and drops them.
func (s *Searcher) tally() {
	q := &s.nearest
	for i := range q.found.items {
		s.credit(&q.leaves[q.found.items[i].leaf])
	}
	q.found.items = q.found.items[:0]
}

// credit counts a result from a leaf.
func (s *Searcher) credit(leaf *readLeaf) {
	if s.count++; !leaf.useful {
		leaf.useful = true
		s.stats.UsefulReads++
	}
}

// yieldNeighbors is the candidateFunc of a single search. yield may be nil.
func (s *Searcher) yieldNeighbors(found []candidate, yield func(Neighbor, error) bool) bool {
	q, p := &s.nearest, storage.Point{Coords: s.coords}
	for i := range found {
		c := &found[i]
		leaf := &q.leaves[c.leaf]
		leaf.Coords(s.coords, int(c.index))
		if p.ID = c.id; s.selective() && !s.admit(&p, leaf.ref, int(c.index)) {
			if s.err != nil {
				return false
			}
			continue
		}
		if s.credit(leaf); yield != nil && !yield(Neighbor{p, c.distance}, nil) || s.count == q.k {
			return false
		}
	}
	return true
}
