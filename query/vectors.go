package query

import (
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file turns degrees into vectors, and keeps them for later queries.

// A place is the axes of longitude and latitude.
type place struct{ lon, lat int }

// nodeVectors are a node's boxes in three dimensions, and its leaves' points as
// three columns. Each is made when a search first needs it.
type nodeVectors struct {
	place
	claimed, ready atomic.Uint32 // a bit for each leaf
	sides          [3]kernel.Sides
	leaves         [fanout][]float64
}

// vectorBudget is the most bytes that the vectors of leaves take in one process, at
// 24 a point. Beyond it, each search converts the points that it needs.
const vectorBudget = 64 << 20

var vectorBytes atomic.Int64

func (s *sphere) vectors(n *node) *nodeVectors {
	v := n.vectors.Load()
	if v == nil || v.place != s.place {
		v = s.convert(n)
		n.vectors.Store(v)
	}
	return v
}

// convert takes a small subtree's box from its children's, which is tighter than
// one from its degrees.
func (s *sphere) convert(n *node) *nodeVectors {
	const small = 1 << 16
	v := &nodeVectors{place: s.place}
	for i := range n.size {
		var low, high [3]float64
		if n.bottom || n.count(i) > small {
			west, east := s.side(n, i, s.lon)
			south, north := s.side(n, i, s.lat)
			low, high = vectorBox(west, east, min(max(south, -90), 90), min(max(north, -90), 90))
		} else {
			child, size := s.vectors(n.children[i]), n.children[i].size
			for axis := range low {
				low[axis], high[axis] = slices.Min(child.sides[axis].Low[:size]), slices.Max(child.sides[axis].High[:size])
			}
		}
		for axis := range low {
			v.sides[axis].Low[i], v.sides[axis].High[i] = low[axis], high[axis]
		}
	}
	return v
}

// leafVectors returns the vectors of at least the masked points of a leaf. If the
// cache has no room, they are in spare.
func (s *sphere) leafVectors(e entry, leaf *storage.Leaf, mask kernel.Mask, spare *[]float64) []float64 {
	v, bit, n := s.vectors(e.node), uint32(1)<<e.i, len(leaf.IDs)
	if v.ready.Load()&bit != 0 {
		return v.leaves[e.i]
	}
	size := 3*n + 2*storage.Slack/8
	lons, lats := leaf.Columns[s.lon*n:][:n], leaf.Columns[s.lat*n:][:n]
	if vectorBytes.Load()+int64(8*size) > vectorBudget || v.claimed.Or(bit)&bit != 0 {
		columns := slices.Grow((*spare)[:0], size)[:3*n]
		for w, word := range mask {
			for ; word != 0; word &= word - 1 {
				i := 64*w + bits.TrailingZeros64(word)
				columns[i], columns[n+i], columns[2*n+i] = vectorOf(lons[i], lats[i])
			}
		}
		*spare = columns
		return columns
	}
	columns := make([]float64, 3*n, size)
	vectorBytes.Add(int64(8 * size))
	runtime.AddCleanup(&columns[0], func(bytes int) { vectorBytes.Add(-int64(bytes)) }, 8*size)
	for i := range n {
		columns[i], columns[n+i], columns[2*n+i] = vectorOf(lons[i], lats[i])
	}
	v.leaves[e.i] = columns
	v.ready.Or(bit)
	return columns
}

// vectorOf returns a place on the sphere of diameter 1, to within 1e-15. One that is
// off the globe is farther from it than any on it.
func vectorOf(lon, lat float64) (x, y, z float64) {
	if !(math.Abs(lat) <= 90) {
		return 4, 4, 4
	}
	sinLon, cosLon := sincos(reduce(lon))
	sinLat, cosLat := sincos(lat)
	return cosLat / 2 * cosLon, cosLat / 2 * sinLon, sinLat / 2
}

// vectorBox returns the box round the vectors of the places in a box of degrees.
func vectorBox(west, east, south, north float64) (low, high [3]float64) {
	width := east - west
	west, east = reduce(west), reduce(east)
	// A sine or a cosine is greatest at an end, unless the range holds its peak.
	peak := func(at, a, b float64) float64 {
		if math.Mod(at-west+360, 360) <= width {
			return 1
		}
		return max(a, b)
	}
	sinWest, cosWest := sincos(west)
	sinEast, cosEast := sincos(east)
	sinSouth, cosSouth := sincos(south)
	sinNorth, cosNorth := sincos(north)
	shortest, longest := min(cosSouth, cosNorth)/2, max(cosSouth, cosNorth)/2
	if south < 0 && north > 0 {
		longest = 0.5
	}
	most := func(share float64) float64 { return max(share*shortest, share*longest) }
	return [3]float64{-most(peak(180, -cosWest, -cosEast)), -most(peak(-90, -sinWest, -sinEast)), sinSouth / 2},
		[3]float64{most(peak(0, cosWest, cosEast)), most(peak(90, sinWest, sinEast)), sinNorth / 2}
}

// wholeDegrees has the sine and cosine of each degree from -180 to 180.
var wholeDegrees = func() (table [361][2]float64) {
	for i := range table {
		table[i][0], table[i][1] = math.Sincos(float64(i-180) * degree)
	}
	return table
}()

// sincos takes degrees from -180 to 180. It turns from the nearest whole one, by an
// angle so small that three terms of each series are exact.
func sincos(degrees float64) (sin, cos float64) {
	whole := min(uint(degrees+180.5), 360)
	x := (degrees - float64(int(whole)-180)) * degree
	s, from := x*x, &wholeDegrees[whole]
	sin, cos = x+x*s*(-1.0/6+s*(1.0/120)), 1+s*(-1.0/2+s*(1.0/24+s*(-1.0/720)))
	return from[0]*cos + from[1]*sin, from[1]*cos - from[0]*sin
}
