package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
)

// checkPolygonAxes refuses an index in which no polygon can lie, and says so if
// the axes of polygons have to be assumed.
func checkPolygonAxes(cmd *cobra.Command, ix *openIndex) error {
	if ix.place.North < 0 {
		return usagef("a polygon needs two coordinates, and the index has one")
	}
	if east, north := ix.placeNames(); ix.place.Assumed {
		notef(cmd, "no names say where the place is, so a vertex is taken for %s and then %s, the first two axes", east, north)
	}
	return nil
}

// windowAround returns the minima and maxima of the least window that holds some
// polygons, and counts their vertices.
func windowAround(ix *openIndex, parts []polygon.Part) (row []float64, vertices int) {
	box := rtree.Everywhere(ix.info.Dims)
	for _, part := range parts {
		for _, ring := range part {
			for _, vertex := range ring {
				for i, axis := range [2]int{ix.place.East, ix.place.North} {
					if vertices == 0 {
						box.Min[axis], box.Max[axis] = vertex[i], vertex[i]
					}
					box.Min[axis], box.Max[axis] = min(box.Min[axis], vertex[i]), max(box.Max[axis], vertex[i])
				}
				vertices++
			}
		}
	}
	return append(box.Min, box.Max...), vertices
}

// reachesPoints reports whether a box meets the box around all the points.
func reachesPoints(ix *openIndex, box rtree.Box) bool {
	return ix.info.Points > 0 && box.Relate(ix.info.Min, ix.info.Max) != rtree.Outside
}

// noteApart warns of polygons that are likely in other coordinates than the points.
func noteApart(cmd *cobra.Command, ix *openIndex) {
	east, north := ix.placeNames()
	notef(cmd, "no polygon comes near the points, whose %s runs from %.7g to %.7g and %s from %.7g to %.7g; rtq does not convert between coordinate systems",
		east, ix.info.Min[ix.place.East], ix.info.Max[ix.place.East], north, ix.info.Min[ix.place.North], ix.info.Max[ix.place.North])
}
