package rtree

import (
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/curve"
)

// A frame is outgrown once refitShare of the points lie outside it, or once that
// share is new and its units are out of proportion by refitDistortion. Less
// distortion than that makes little difference to the reads.
const refitShare, refitDistortion = 1.0 / 3, 1.5

// Outgrown reports whether inserts have outgrown the frame, which is the box
// around the points for which the leaves were last laid out. That happens, for
// instance, when points are appended in the order of a time axis. Queries then
// read more leaves than they need to, until [Index.Compact] fits a new frame.
//
// It reports true only once about a third of the points are new. So a program
// that compacts whenever it does rewrites about three points for each that it
// inserts, at most. Outgrown reads up to 512 leaves, and usually none.
func (ix *Index) Outgrown() (bool, error) {
	v, err := ix.enter()
	if err != nil {
		return false, err
	}
	defer v.leave()
	h := v.snapshot.Header()
	low, high := extentOf(h, v.tree.Bounds())
	if v.order == nil || v.tree.Points() <= int64(h.LeafSize) {
		return false, nil
	}
	grown := float64(v.tree.Points()-h.Fitted) >= refitShare*float64(v.tree.Points())
	if !grown && v.order.Side(low) == 0 && v.order.Side(high) == 0 {
		return false, nil
	}
	rows, err := v.sampleRows()
	if err != nil {
		return false, err
	}
	sample := newSample(h)
	sample.Add(rows)
	fresh, err := curve.Fit(v.order.Kind(), v.order.Scale(), sample)
	if err != nil {
		return false, err
	}
	// Outliers lie outside any frame, so only the difference counts.
	strayed := shareOutside(v.order, rows) - shareOutside(fresh, rows)
	return strayed >= refitShare || grown && distortion(v.order.Resolved().Units, fresh.Resolved().Units) >= refitDistortion, nil
}

// sampleRows returns the centres of records from all over the index, row after row.
func (v *visit) sampleRows() (rows []float64, err error) {
	const leaves, points = 512, 2048
	defer v.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	reader, row, order := v.snapshot.Reader(), make([]float64, v.snapshot.Header().Dims), v.ordering()
	total, passed := v.tree.Points(), int64(0)
	for ref := range v.tree.Leaves() {
		// A leaf is taken once for each of the evenly spaced marks that it holds.
		marks := int((passed+int64(ref.Count))*leaves/total - passed*leaves/total)
		if passed += int64(ref.Count); marks == 0 {
			continue
		}
		leaf, err := reader.Leaf(ref)
		if err != nil {
			return nil, err
		}
		n := min(marks*points/leaves, len(leaf.IDs))
		for i := range n {
			leaf.Coords(row, (2*i+1)*len(leaf.IDs)/(2*n))
			rows = append(rows, order.centre(0, row)...)
		}
	}
	return rows, nil
}

// shareOutside returns the share of the rows that lie outside the order's frame.
func shareOutside(order *curve.Order, rows []float64) float64 {
	outside := 0
	for row := range slices.Chunk(rows, order.Dims()) {
		if order.Side(row) != 0 {
			outside++
		}
	}
	return float64(outside*order.Dims()) / float64(len(rows))
}

// distortion returns how many times more one axis is stretched than another, in
// going from one set of units to the other.
func distortion(from, to []float64) float64 {
	least, most := math.Inf(1), math.Inf(-1)
	for axis := range from {
		stretch := math.Log(to[axis]) - math.Log(from[axis])
		least, most = min(least, stretch), max(most, stretch)
	}
	return math.Exp(most - least)
}
