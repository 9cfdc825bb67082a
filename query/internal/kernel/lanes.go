package kernel

import (
	"math"
	"math/bits"
)

// This file takes eight queries through boxes and points together, one in each lane.

const (
	// Lanes is the number of queries in a [Packet].
	Lanes = 8
	// Run is the most points that [Packet.Scan] takes.
	Run = 16
	// Tags is how many points a packet can tell apart.
	Tags = 1 << 12
)

// LaneKeys has a key for each lane. That is the upper half of the bits of a total,
// with a number in place of its lowest few. So keys sort as their totals
// do, unless those are within half a percent.
type LaneKeys [Lanes]int32

// vacant is the key of a slot that has no point. It is above any total's.
const vacant = 0x7ffe0000

// NoPoints is what each slot of [Packet.Best] starts as.
var NoPoints = LaneKeys{vacant, vacant, vacant, vacant, vacant, vacant, vacant, vacant}

// LaneKey returns the key of a total.
func LaneKey(total float64) int32 { return int32(math.Float64bits(total)>>32) & math.MaxInt32 }

// Beyond returns the last key that a point can have if, but for rounding, it is no
// farther than one with the given key.
func Beyond(key int32) int32 { return key | (Tags - 1) + Tags }

// A LaneTerm is one axis of a distance, from each of the queries.
type LaneTerm struct {
	At     [Lanes]float64
	Axis   int
	Weight float64
}

// A Packet is eight queries, and the nearest points that each has met.
type Packet struct {
	Last  LaneKeys // the last key that each wants
	Norm  Norm
	Terms []LaneTerm
	// Best has the least keys in order: K, and some more that show whether others tie
	// with the last of those.
	Best  []LaneKeys
	K     int
	Floor int32 // Last does not fall below it
}

// combine is [Norm.Combine], but rounds only once.
func (p *Packet) combine(total, difference float64) float64 {
	if p.Norm == Squares {
		return math.FMA(difference, difference, total)
	}
	return p.Norm.Combine(total, math.Abs(difference))
}

// LaneGaps has the keys of a node's boxes, each with its number.
type LaneGaps [Fanout]LaneKeys

// Boxes sets gaps to the keys of the boxes of a node that have a bit in live. The
// others get a key that no lane wants. There must be at least one term.
func (p *Packet) Boxes(node []Sides, live uint32, gaps *LaneGaps) {
	if vector {
		laneBoxesVector(p, node, live, gaps)
		return
	}
	laneBoxesPlain(p, node, live, gaps)
}

func laneBoxesPlain(p *Packet, node []Sides, live uint32, gaps *LaneGaps) {
	for i := range gaps {
		var totals [Lanes]float64
		for j := 0; j < len(p.Terms) && live>>i&1 != 0; j++ {
			t := &p.Terms[j]
			low, high := node[t.Axis].Low[i], node[t.Axis].High[i]
			for lane, x := range &t.At {
				d := float64(greater(greater(low-x, x-high), 0) * t.Weight)
				totals[lane] = p.combine(totals[lane], d)
			}
		}
		for lane, total := range &totals {
			gaps[i][lane] = LaneKey(total)&^(Fanout-1) | int32(i) | int32(live>>i&1-1)&math.MaxInt32
		}
	}
}

// Next returns the box that is nearest to a lane that wants it, and takes it out of
// gaps. It returns -1 if no lane wants any.
func (p *Packet) Next(gaps *LaneGaps) int {
	if vector {
		return laneNextVector(p, gaps)
	}
	return laneNextPlain(p, gaps)
}

func laneNextPlain(p *Packet, gaps *LaneGaps) int {
	least := uint32(math.MaxUint32)
	for i := range gaps {
		for lane, key := range &gaps[i] {
			least = min(least, uint32(key|(p.Last[lane]-key)>>31))
		}
	}
	if least == math.MaxUint32 {
		return -1
	}
	for lane := range Lanes {
		gaps[least%Fanout][lane] = math.MaxInt32
	}
	return int(least % Fanout)
}

// Scan offers the lanes those of a run of points that have a bit in live, which is not
// 0. Their keys are numbered from tag, a multiple of [Run]. columns starts at the run,
// has n values from one axis to the next, and the capacity for 3 more than are live.
func (p *Packet) Scan(columns []float64, n int, live uint32, tag int) {
	if vector {
		laneScanVector(p, columns, n, live, tag)
		return
	}
	laneScanPlain(p, columns, n, live, tag)
}

func laneScanPlain(p *Packet, columns []float64, n int, live uint32, tag int) {
	for ; live != 0; live &= live - 1 {
		i := bits.TrailingZeros32(live)
		var totals [Lanes]float64
		for j := range p.Terms {
			t := &p.Terms[j]
			x := columns[t.Axis*n+i]
			for lane, at := range &t.At {
				d := float64((at - x) * t.Weight)
				totals[lane] = p.combine(totals[lane], d)
			}
		}
		// The assembly passes a point down all lanes if any wants it, which leaves other
		// keys above Last in Best. Those mean nothing.
		for lane, total := range &totals {
			key := LaneKey(total)&^(Tags-1) | int32(tag+i)
			for j := 0; key <= p.Last[lane] && j < len(p.Best); j++ {
				best := &p.Best[j][lane]
				*best, key = min(*best, key), max(*best, key)
			}
		}
	}
	for lane, key := range &p.Best[p.K-1] {
		p.Last[lane] = min(p.Last[lane], max(Beyond(key), p.Floor))
	}
}

// RunSides sets a side of the box round each run of a column of up to 256 values. That
// of a short last run takes in the end of the run before.
func RunSides(column []float64, sides *Sides) {
	if vector && len(column) >= Run {
		runSidesVector(column[:min(len(column), Run*Fanout)], sides)
		return
	}
	runSidesPlain(column, sides)
}

func runSidesPlain(column []float64, sides *Sides) {
	for run := 0; run*Run < len(column); run++ {
		end := min(run*Run+Run, len(column))
		low, high := math.Inf(1), math.Inf(-1)
		for _, x := range column[max(end-Run, 0):end] {
			low, high = min(low, x), max(high, x)
		}
		sides.Low[run], sides.High[run] = low, high
	}
}
