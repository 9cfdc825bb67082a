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
	checkpoint := Snapshot{base: s.base, root: s.stored, verified: newAddressTable(&s.stored)}
	for summary, err := range checkpoint.Summaries() {
		if err != nil {
			return err
		}
		sketch, payloads := s.Sizes(&summary.Ref)
		want += 1 + min(sketch, 1) + min(payloads, 1)
	}
	large, err := checkpoint.countLarge()
	if err != nil {
		return err
	}
	want += large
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

// countLarge returns the number of large payloads, if the stubs agree with the header.
func (s *Snapshot) countLarge() (int, error) {
	all, err := s.allStubs()
	if err != nil {
		return 0, err
	}
	var size int64
	for i, stub := range all {
		if size += int64(stub.size); i > 0 && stub.number == all[i-1].number {
			return 0, s.corrupt(stub.key(), errors.New("two points have it"))
		}
	}
	if size != s.root.largeBytes {
		return 0, s.corrupt(headerKind.key(0), errors.New("wrong size of the large payloads"))
	}
	return len(all), nil
}

// A Checker verifies leaves for one goroutine. It reads the file afresh, even
// where a Reader has verified it before.
type Checker struct {
	reader  Reader
	rows    Rows
	entries draftLeaf
	block   Block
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
	if err := c.read(&summary.Ref); err != nil {
		return nil, err
	}
	points, bounds, valid := c.rows.Points, s.root.Header, true
	for i := range points {
		bounds.Reserve(points[i].ID)
		valid = valid && bounds.ValidateRecord(&points[i]) == nil
	}
	c.block.EncodeStubs(s.Header(), c.entries.points, c.entries.isStub)
	want := c.block.summary(summary.ID)
	switch {
	case want.Ref != summary.Ref:
		err = errors.New("its points, sketch and payloads do not give its checksums")
	case !slices.Equal(want.Min, summary.Min) || !slices.Equal(want.Max, summary.Max):
		err = errors.New("its box is not the tight box of its points")
	case !valid:
		err = errors.New("a coordinate is not finite, or a minimum is above its maximum")
	case want.First.ID != summary.First.ID || !slices.Equal(want.First.Coords, summary.First.Coords):
		err = errors.New("its summary has the wrong first point")
	case bounds.NextID != s.root.NextID:
		err = errors.New("it has an id that the header calls unused")
	default:
		return points, nil
	}
	return nil, s.corrupt(at, err)
}

// read sets c.rows to a leaf's points, and c.entries to the same with their stubs.
func (c *Checker) read(ref *Ref) error {
	leaf, err := c.reader.Leaf(ref)
	if err != nil {
		return err
	}
	payloads, err := c.reader.entries(ref)
	if err == nil {
		err = c.reader.fetchLarge(&payloads, ref.ID, c.reader.snapshot.recent.get(ref.ID), true)
	}
	if err != nil {
		return err
	}
	c.rows.Reset()
	c.rows.append(leaf, payloads)
	d := &c.entries
	d.reset()
	d.points = append(d.points, c.rows.Points...)
	d.reserve(len(d.points))
	for i := range payloads.stubs() {
		d.points[i].Payload, d.isStub[i] = payloads.entry(i)
	}
	return nil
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
