package curve

import (
	"math"
	"slices"
)

// lanes is the number of sets of extremes that a sample keeps.
const lanes = 64

// A Sample summarizes a stream of points for [Fit], in under 1 MiB however
// long the stream is. The same points in the same order give the same sample.
// It is not safe for concurrent use.
type Sample struct {
	dims  int
	place []int  // axes, or nil
	seen  uint64 // rows added

	// The stream is cut into strata of equal length, and rows has one row from a
	// pseudo-random position in each, so no period in the input can line up with it.
	rows    []float64
	stratum uint64 // rows in a stratum
	next    uint64 // the next row to keep

	// Row i of the stream counts toward row i%lanes of these extremes. A wild
	// value spoils one lane, and the others still know where the rest ends.
	low, high []float64
}

// NewSample returns an empty sample of points with dims coordinates. If dims
// is not 1 to [MaxDims], the sample stays empty and [Fit] reports the error.
func NewSample(dims int) *Sample {
	s := &Sample{dims: dims, stratum: 1}
	if validateDims(dims) == nil {
		s.low = slices.Repeat([]float64{math.Inf(1)}, lanes*dims)
		s.high = slices.Repeat([]float64{math.Inf(-1)}, lanes*dims)
	}
	return s
}

// SetPlace tells [ScaleAuto] which axes, counted from 0, say where a point is:
// east, north and any height that is in the same unit as those two. It panics if
// the sample has no such axis.
func (s *Sample) SetPlace(axes ...int) {
	for _, a := range axes {
		if a < 0 || a >= s.dims {
			panic(invalid("place: there is no axis %d in %d dimensions", a, s.dims))
		}
	}
	s.place = slices.Clone(axes)
}

// Add adds any number of whole rows, one after another in coords, which it
// does not keep. How the stream is cut into calls makes no difference. NaNs
// and infinities are ignored. It panics if coords ends inside a row.
func (s *Sample) Add(coords []float64) {
	if s.low == nil {
		return
	}
	d := uint64(s.dims)
	end := s.seen + uint64(rowCount(coords, s.dims))
	for s.next < end {
		s.keep(coords[(s.next-s.seen)*d:][:d])
	}
	for start := s.seen % lanes * d; len(coords) > 0; start = 0 {
		n := min(len(coords), len(s.low[start:]))
		low, high := s.low[start:][:n], s.high[start:][:n]
		for i, x := range coords[:n] {
			if x < low[i] {
				low[i] = x
			}
			if x > high[i] {
				high[i] = x
			}
		}
		coords = coords[n:]
	}
	s.seen = end
}

// capacity is the number of rows at which the sample is halved. Fit sorts
// every axis, so many axes get fewer rows.
func (s *Sample) capacity() int {
	if s.dims > 8 {
		return 2048
	}
	return 4096
}

// keep stores the row of the current stratum and picks that of the next.
func (s *Sample) keep(row []float64) {
	s.rows = append(s.rows, row...)
	kept := len(s.rows) / s.dims
	if kept == s.capacity() {
		kept /= 2
		for i := range kept {
			survivor := 2*i + int(scramble(s.next+uint64(i))&1)
			copy(s.rows[i*s.dims:][:s.dims], s.rows[survivor*s.dims:])
		}
		s.rows = s.rows[:kept*s.dims]
		s.stratum *= 2
	}
	start := uint64(kept) * s.stratum
	s.next = start + scramble(^start)%s.stratum
}

// scramble is the output function of the SplitMix64 generator.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// column returns the finite values of one axis in rows, sorted.
func column(rows []float64, axis, dims int) []float64 {
	values := make([]float64, 0, len(rows)/dims)
	for i := axis; i < len(rows); i += dims {
		if isFinite(rows[i]) {
			values = append(values, rows[i]+0) // adding 0 turns -0 into +0
		}
	}
	slices.Sort(values)
	return values
}

func rowCount(coords []float64, dims int) int {
	if len(coords)%dims != 0 {
		panic(invalid("rows: %d coordinates are not a multiple of %d dimensions", len(coords), dims))
	}
	return len(coords) / dims
}
