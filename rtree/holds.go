package rtree

import "github.com/hortree/hortree/storage"

// Holds says what the records of an index are. Each is a [Point]. Its String method
// gives "points", "boxes" or "shapes".
type Holds = storage.Holds

// What an index can hold.
//
// A box of d axes, where d is at most 16, is a [Point] with 2d Coords: the minima,
// and then the maxima. Boxes are closed, and are ordered by their centres.
//
// A shape is a box of two axes whose Payload starts with its geometry. Package
// [github.com/hortree/hortree/rtree/shape] makes and reads those.
const (
	HoldsPoints = storage.HoldsPoints
	HoldsBoxes  = storage.HoldsBoxes
	HoldsShapes = storage.HoldsShapes
)

// MaxShapePayload is the most bytes in the payload of a shape, with its geometry.
const MaxShapePayload = storage.MaxShapePayload

// extentOf returns the box around some records, given that around their coordinates.
func extentOf(h *storage.Header, coords Box) (low, high []float64) {
	if axes := h.Axes(); h.Holds != HoldsPoints && coords.Min != nil {
		return coords.Min[:axes:axes], coords.Max[axes:]
	}
	return coords.Min, coords.Max
}
