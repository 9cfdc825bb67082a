package globe

import (
	"cmp"
	"math"
	"slices"

	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// polygon cuts a polygon's rings into arcs that end on the meridians, and joins
// those along the meridians into new outlines.
func (m meridians) polygon(g *geometry.Geometry) []geometry.Geometry {
	var arcs, whole [][]point
	var pole float64 // that the rings go round, if they do
	for i := range g.Members {
		v := closed(&g.Members[i])
		if len(v) == 0 {
			continue
		}
		pieces := m.cut(v)
		first, last := pieces[0], pieces[len(pieces)-1]
		switch joined := first[0] == last[len(last)-1]; {
		case joined && len(pieces) == 1:
			whole = append(whole, first)
			continue
		case joined:
			pieces[0], pieces = append(last, first[1:]...), pieces[:len(pieces)-1]
		}
		if pole == 0 {
			pole = poleWithin(pieces)
		}
		arcs = append(arcs, pieces...)
	}
	return assemble(m.link(arcs, pole), whole)
}

// poleWithin returns the latitude of the pole on the smaller side of a ring that
// goes round the Earth, or else 0.
func poleWithin(arcs [][]point) float64 {
	var eastwards, northness float64
	for _, arc := range arcs {
		for i, b := range arc[1:] {
			a := arc[i]
			eastwards, northness = eastwards+(b.X-a.X), northness+(b.X-a.X)*math.Sin((a.Y+b.Y)/2*degree)
		}
	}
	switch {
	case int(math.Round(eastwards/360))%2 == 0:
		return 0
	case northness*eastwards < 0:
		return -90
	}
	return 90
}

// link joins arcs into rings. Along each meridian, the polygon lies between the
// first end and the second, the third and the fourth, and so on.
func (m meridians) link(arcs [][]point, pole float64) (rings [][]point) {
	// End 2i is the start of arc i, and end 2i+1 is its last vertex.
	at := func(end int) point { return arcs[end/2][end%2*(len(arcs[end/2])-1)] }
	western := 0
	for end := range 2 * len(arcs) {
		if at(end).X == m.west {
			western++
		}
	}
	if western%2 == 1 {
		arcs = append(arcs, []point{{X: m.west, Y: pole}, {X: m.east, Y: pole}})
	}
	ends, partner := make([]int, 2*len(arcs)), make([]int, 2*len(arcs))
	for i := range ends {
		ends[i] = i
	}
	slices.SortStableFunc(ends, func(i, j int) int { return cmp.Or(cmp.Compare(at(i).X, at(j).X), cmp.Compare(at(i).Y, at(j).Y)) })
	for i, end := range ends {
		partner[end] = ends[i^1]
	}
	used := make([]bool, len(arcs))
	for first := range arcs {
		var ring []point
		for end := 2 * first; !used[end/2]; end = partner[end^1] {
			start := len(ring)
			if ring, used[end/2] = append(ring, arcs[end/2]...), true; end%2 == 1 {
				slices.Reverse(ring[start:])
			}
		}
		// A ring that only runs along a meridian has no area, and is also on the other.
		if slices.ContainsFunc(ring, func(p point) bool { return p.X != ring[0].X }) {
			rings = append(rings, slices.Compact(append(ring, ring[0])))
		}
	}
	return rings
}

// assemble makes a polygon of each outline, with the rings that it covers as its
// holes. That is valid if what was cut was. If it would not hold the same points
// as one polygon of all the rings, it returns that.
func assemble(outlines, rings [][]point) []geometry.Geometry {
	polygonOf := func(rings ...[]point) geometry.Geometry {
		g := geometry.Geometry{Kind: geometry.Polygon}
		for _, v := range rings {
			for len(v) < 3 {
				v = append(v, v[0])
			}
			g.Members = append(g.Members, geometry.Geometry{Kind: geometry.Ring, Vertices: v})
		}
		return g
	}
	treeOf := func(g geometry.Geometry) *edges.Tree {
		form, _ := new(edges.Builder).Build(&g) // its vertices have been checked
		return &form.Tree
	}
	one := []geometry.Geometry{polygonOf(slices.Concat(outlines, rings)...)}
	if len(outlines) < 2 {
		return one
	}
	var polygons []geometry.Geometry
	var trees []*edges.Tree
	for _, outline := range outlines {
		tree := treeOf(polygonOf(outline))
		if slices.ContainsFunc(trees, func(t *edges.Tree) bool { return edges.InteriorsMeet(t, tree) }) {
			return one
		}
		polygons, trees = append(polygons, polygonOf(outline)), append(trees, tree)
	}
	for _, ring := range rings {
		hole := polygonOf(ring)
		tree := treeOf(hole)
		i := slices.IndexFunc(trees, func(t *edges.Tree) bool { return edges.Covers(t, tree) })
		if i < 0 {
			return one
		}
		polygons[i].Members = append(polygons[i].Members, hole.Members...)
	}
	return polygons
}
