package input

import (
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

var errTotals = table.Errorf("this is a row of totals")

// sumAxes totals each coordinate, if rows have room for a label beside them.
func (b *batch) sumAxes() {
	dims := len(b.plan.axes)
	if !b.plan.delimited || b.plan.width <= dims {
		return
	}
	for axis := range dims {
		sum := 0.0
		for i := axis; i < b.rows*dims; i += dims {
			sum += b.Coords[i]
		}
		b.sums = append(b.sums, sum)
	}
}

// dropTotals treats a spreadsheet's closing row of totals as a bad record. A
// label is not proof, since a place may be called Total: the row must also
// hold the sum of a column.
func (r *Reader) dropTotals() {
	b := r.batch
	if r.sums == nil {
		r.sums = make([]float64, len(b.sums))
	}
	isSum := false
	for axis, sum := range b.sums {
		r.sums[axis] += sum
		if b.endsInTotal {
			last := b.Coords[(b.rows-1)*len(b.sums)+axis]
			isSum = isSum || last != 0 && math.Abs(r.sums[axis]-2*last) <= 1e-3*math.Abs(last)
		}
	}
	if isSum && r.before+int64(b.rows) > 2 {
		b.rows--
		b.reject(fault{b.line(b.rows), b.ordinal(b.rows), errTotals})
	}
}
