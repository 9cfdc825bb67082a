package bcr

import "context"

// tolerance is the most by which the true ratio exceeds the one a search finds.
const tolerance = 1e-6

// A family is all sections that start in one cell and end in a later one.
type family struct {
	first, last cell
	between     box     // of the curve between the two cells
	volume      float64 // of the same
}

// A junction describes two consecutive cells of one size, up to similarity.
type junction struct {
	second        placement // as the first cell sees it
	firstReversed bool
}

// A search is a branch and bound over families. The curve is self-similar, so
// every section is similar to one that starts and ends in different subcubes
// of the unit cube. From there, the search splits an end cell of each family
// that may still hold a worse section than the worst one found.
type search struct {
	*model
	worst float64
	open  []family
	seen  map[junction]bool
}

func (s *search) run(ctx context.Context) (float64, error) {
	root := s.root()
	for i := range s.children {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		s.extend(family{first: s.child(&root, i), between: emptyBox()}, &root, i+1)
	}
	// Going round by round finds bad sections early, and they prune the rest.
	for len(s.open) > 0 {
		round := s.open
		s.open = nil
		for i := range round {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			s.split(&round[i])
		}
	}
	return s.worst, nil
}

// split replaces a family by those of the subcubes of its larger end cell. A
// junction has nothing between its cells to bound it by, so it splits at both ends.
func (s *search) split(f *family) {
	switch {
	case !s.promising(f):
	case f.last.side > f.first.side:
		s.extend(*f, &f.last, 0)
	default:
		part := *f
		for rank := len(s.children) - 1; rank >= 0; rank-- {
			part.first = s.child(&f.first, rank)
			if f.volume == 0 {
				s.extend(part, &f.last, 0)
			} else {
				s.consider(&part)
			}
			s.absorb(&part, &part.first)
		}
	}
}

// extend considers f with each subcube of parent, from a rank on, as its last cell.
func (s *search) extend(f family, parent *cell, from int) {
	for rank := from; rank < len(s.children); rank++ {
		f.last = s.child(parent, rank)
		s.consider(&f)
		s.absorb(&f, &f.last)
	}
}

// absorb counts a cell as lying between the ends of f.
func (s *search) absorb(f *family, c *cell) {
	f.between.add(c, s.dims)
	f.volume += s.volumeOf(c)
}

// consider measures the longest section of a family, and keeps the family if
// it may hold a worse one.
func (s *search) consider(f *family) {
	// An end that adds nothing to the box only adds volume: a shorter section is worse.
	if f.between.holds(&f.first, s.dims) || f.between.holds(&f.last, s.dims) {
		return
	}
	s.worst = max(s.worst, s.outerVolume(f)/(f.volume+s.volumeOf(&f.first)+s.volumeOf(&f.last)))
	if f.volume == 0 {
		// Zooming in on a junction never ends, but it soon repeats itself.
		j := s.junctionOf(f)
		if s.seen[j] {
			return
		}
		s.seen[j] = true
	}
	if s.promising(f) {
		s.open = append(s.open, *f)
	}
}

// promising sets the largest box of a family against its smallest volume.
func (s *search) promising(f *family) bool {
	return s.outerVolume(f) > (s.worst+tolerance)*f.volume
}

// outerVolume returns the volume of the box around all sections of f.
func (s *search) outerVolume(f *family) float64 {
	outer := f.between
	outer.add(&f.first, s.dims)
	outer.add(&f.last, s.dims)
	volume := 1.0
	for a := range s.dims {
		volume *= outer.high[a] - outer.low[a]
	}
	return volume
}

func (s *search) volumeOf(c *cell) float64 {
	volume := 1.0
	for range s.dims {
		volume *= c.side
	}
	return volume
}

// junctionOf needs no offset between the cells: the second starts where the first ends.
func (s *search) junctionOf(f *family) junction {
	var own [MaxDims]uint8 // the first cell's own name for each axis
	for j := range s.dims {
		own[f.first.axes[j]] = uint8(j)
	}
	second := placement{reversed: f.last.reversed}
	for j := range s.dims {
		second.axes[j] = own[f.last.axes[j]]
		second.flipped[j] = f.last.flipped[j] != f.first.flipped[second.axes[j]]
	}
	return junction{second, f.first.reversed}
}
