//go:build linux

package main

import (
	"math"

	tidwall "github.com/tidwall/rtree"

	"github.com/hortree/hortree/bench/peers/internal/driver"
)

// tidwallTree returns the points in a tidwall/rtree, which has two dimensions and
// is filled one point at a time.
func (d *dataset) tidwallTree(l *lab) *tidwall.RTreeG[uint64] {
	if d.tidwall == nil {
		d.tidwall = new(tidwall.RTreeG[uint64])
		points := d.points(l)
		for i := range points.Rows() {
			p := [2]float64(points.Row(i))
			d.tidwall.Insert(p, p, uint64(i))
		}
	}
	return d.tidwall
}

func tidwallNearest(tree *tidwall.RTreeG[uint64], at driver.Matrix, k, rows int) (a answer) {
	for i := range rows {
		p, enough := [2]float64(at.Row(i)), a.results+k
		tree.Nearby(tidwall.BoxDist[float64, uint64](p, p, nil), func(_, _ [2]float64, _ uint64, squared float64) bool {
			a.add(math.Sqrt(squared))
			return a.results < enough
		})
	}
	return a
}

func tidwallWindows(tree *tidwall.RTreeG[uint64], m driver.Matrix, rows int) answer {
	var results, ids uint64
	for i := range rows {
		tree.Search([2]float64(m.Row(i)), [2]float64(m.Row(i)[2:]), func(_, _ [2]float64, id uint64) bool {
			results, ids = results+1, ids+id
			return true
		})
	}
	return answer{results: int(results), sum: float64(ids)}
}
