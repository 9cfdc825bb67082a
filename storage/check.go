package storage

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
)

// CheckPages verifies the header, the log, the summaries and the bbolt structure:
// both meta pages are sound, every page is in use once or free, and there are no
// values but those that the summaries call for.
func (s *Snapshot) CheckPages() (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if _, err := s.rootIn(s.tree); err != nil {
		return err
	}
	want := 1 + int(s.stored.chunks())
	if s.stored.logSize > 0 {
		if want++; s.log.commits > 0 {
			if err := s.checkLog(); err != nil {
				return err
			}
		}
	}
	checkpoint := Snapshot{base: s.base, root: s.stored}
	for summary, err := range checkpoint.Summaries() {
		if err != nil {
			return err
		}
		sketch, payloads := s.Sizes(&summary.Ref)
		want += 1 + min(sketch, 1) + min(payloads, 1)
	}
	var ahead readahead
	values, err := s.tree.VerifyAll(func(leaf []byte) { ahead.noteStretch(s, leaf, len(s.file)) })
	if err == nil && values != want {
		err = fmt.Errorf("%d values instead of %d", values, want)
	}
	if err != nil {
		return corrupt(s.path, err)
	}
	return nil
}

// A Checker verifies leaves for one goroutine. It reads the file afresh, even
// where a Reader has verified it before.
type Checker struct {
	reader Reader
	rows   Rows
	block  Block
}

// Checker returns a new Checker of s.
func (s *Snapshot) Checker() *Checker { return &Checker{reader: s.Reader()} }

// Check verifies a leaf's checksums, and that its summary, sketch and payloads
// are exactly what its points give. It returns those, valid until the next call.
func (c *Checker) Check(summary *Summary) (_ []Point, err error) {
	s, at := c.reader.snapshot, leafKind.key(summary.ID)
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if err := c.reverify(&summary.Ref); err != nil {
		return nil, err
	}
	c.rows.Reset()
	if err := c.rows.read(&c.reader, &summary.Ref); err != nil {
		return nil, err
	}
	points, bounds := c.rows.Points, s.root.Header
	for i := range points {
		bounds.Reserve(points[i].ID)
	}
	c.block.Encode(s.Header(), points)
	want := c.block.summary(summary.ID)
	switch {
	case want.Ref != summary.Ref:
		err = errors.New("its points, sketch and payloads do not give its checksums")
	case !slices.Equal(want.Min, summary.Min) || !slices.Equal(want.Max, summary.Max):
		err = errors.New("its box is not the tight box of its points")
	case Point{Coords: want.Min}.Validate(s.root.Dims) != nil || Point{Coords: want.Max}.Validate(s.root.Dims) != nil:
		err = errors.New("a coordinate is not finite")
	case want.First.ID != summary.First.ID || !slices.Equal(want.First.Coords, summary.First.Coords):
		err = errors.New("its summary has the wrong first point")
	case bounds.NextID != s.root.NextID:
		err = errors.New("it has an id that the header calls unused")
	default:
		return points, nil
	}
	return nil, s.corrupt(at, err)
}

// reverify makes the reader forget a leaf's values, and look them up again.
func (c *Checker) reverify(ref *Ref) error {
	s := c.reader.snapshot
	for k := sketchKind; k < kinds; k++ {
		s.verified.forget(k.key(ref.ID))
	}
	if !s.root.Sketches {
		return nil
	}
	_, err := c.reader.Sketch(ref)
	return err
}
