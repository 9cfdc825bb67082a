package bulkload

import (
	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// NewSample returns an empty sample for fitting a curve to the points, or the
// centres of the boxes, of an index with the valid header h. If h's columns name a
// place, such as lon and lat, the sample knows it, and an automatic scale will
// favour it.
func NewSample(h *storage.Header) *curve.Sample {
	sample := curve.NewSample(h.Axes())
	favourPlace(sample, h.Columns)
	return sample
}

func favourPlace(sample *curve.Sample, columns []string) {
	switch p, found := place.Find(columns); {
	case !found:
	case p.Degrees: // a height is not in degrees
		sample.SetPlace(p.East, p.North)
	default:
		sample.SetPlace(p.Axes()...)
	}
}
