package query

import (
	"cmp"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Columns are some results, as a slice for each field. Result i has the id IDs[i]
// and the coordinates Coords[0][i], Coords[1][i] and so on.
type Columns struct {
	IDs    []uint64
	Coords [][]float64
	// Payloads is empty unless [Options.Payloads] is set.
	Payloads [][]byte
}

// Leaves yields the results of [Searcher.Window] a leaf at a time, each with the
// leaf and a bit for each of its records that is a result. It passes over the leaves
// that have none. It takes shapes for their boxes.
func (s *Searcher) Leaves(t *Tree, box Box, options *Options, yield func(found *Columns, leaf *storage.Ref, mask []uint64) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.scope.addBox(&box, Intersects, t.layout)); err != nil {
		return err
	}
	return s.sweep(false, func(leaf *readLeaf, mask kernel.Mask) bool {
		c := &s.columns
		if c.reset(len(s.coords), len(s.totals)+kernel.GatherSlack); s.selective() && !s.admitAll(mask, &c.Payloads) {
			return false
		}
		n := kernel.Gather(c.IDs[:cap(c.IDs)], leaf.IDs, mask)
		c.IDs, s.count = c.IDs[:n], s.count+int64(n)
		for axis, column := range c.Coords {
			kernel.Gather(column[:cap(column)], leaf.Columns[axis*len(leaf.IDs):][:len(leaf.IDs)], mask)
			c.Coords[axis] = column[:n]
		}
		return n == 0 || yield(c, leaf.ref, mask)
	})
}

// reset makes room for n results of so many coordinates. Whoever had the last ones
// may have left the slices in any state.
func (c *Columns) reset(dims, n int) {
	c.Payloads = c.Payloads[:0]
	short := func(column []float64) bool { return cap(column) < n }
	if len(c.Coords) != dims || cap(c.IDs) < n || slices.ContainsFunc(c.Coords, short) {
		c.IDs, c.Coords = make([]uint64, n), make([][]float64, dims)
		for axis := range c.Coords {
			c.Coords[axis] = make([]float64, n)
		}
	}
}

// admitAll leaves in the mask the records that pass the filter, and appends copies of
// their payloads unless that is nil. It reports whether the search goes on.
func (s *Searcher) admitAll(mask kernel.Mask, payloads *[][]byte) bool {
	s.listed, s.payload = s.list(s.listed[:0], mask), s.payload[:0]
	for i := range s.listed {
		c := &s.listed[i]
		if payload, ok := s.admit(c); !ok {
			mask[c.index/64] &^= 1 << (c.index % 64)
		} else if s.options.Payloads && payloads != nil {
			s.payload = append(s.payload, payload...)
			*payloads = append(*payloads, slices.Clip(s.payload[len(s.payload)-len(payload):]))
		}
	}
	return s.err == nil
}
