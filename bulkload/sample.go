package bulkload

import (
	"encoding/json"

	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// NewSample returns an empty sample for fitting a curve to the points of an
// index with the valid header h. If h's columns name a place, such as lon and
// lat, the sample knows it, and an automatic scale will favour it.
func NewSample(h *storage.Header) *curve.Sample {
	sample := curve.NewSample(h.Dims)
	switch p, found := place.Find(h.Columns); {
	case !found || namesAreMadeUp(h):
	case p.Degrees: // a height is not in degrees
		sample.SetPlace(p.East, p.North)
	default:
		sample.SetPlace(p.Axes()...)
	}
	return sample
}

// namesAreMadeUp reports whether the metadata is a schema of package input for
// columns that had no names. Those are called x, y and z whatever their units.
func namesAreMadeUp(h *storage.Header) bool {
	var schema struct {
		Unnamed bool `json:"unnamed"`
	}
	return json.Unmarshal(h.Metadata, &schema) == nil && schema.Unnamed
}
