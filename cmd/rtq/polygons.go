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
