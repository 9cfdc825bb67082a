package rtree

import (
	"encoding/json"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// A Description is what a program records about its index as a whole.
type Description struct {
	// Metadata is the program's own, and comes back in [Info]. Together with the
	// names of the axes it may have 1 MiB.
	Metadata []byte
	// Required says that a program which knows nothing of this metadata would misread
	// the points. The file then has format 3, which releases 1 and 2 refuse.
	Required bool
}

func describe(h *storage.Header) Description { return Description{h.Metadata, h.MetadataRequired} }

// forBuild returns what package bulkload calls after the last point. That gives d or,
// if later is not nil, what later does.
func (d Description) forBuild(later func() (Description, error)) func() (bulkload.Description, error) {
	return func() (_ bulkload.Description, err error) {
		if later != nil {
			d, err = later()
		}
		return bulkload.Description{Metadata: d.Metadata, Required: d.Required, Unnamed: d.unnamed()}, err
	}
}

// unnamed reports whether the metadata says that the names of the axes were made
// up. Files record that nowhere else, and every fitting of a curve needs it.
func (d Description) unnamed() bool {
	var members struct {
		Unnamed bool `json:"unnamed"`
	}
	return json.Unmarshal(d.Metadata, &members) == nil && members.Unnamed
}

// newSample returns an empty sample for fitting a new curve to an index.
func newSample(h *storage.Header) *curve.Sample {
	if describe(h).unnamed() {
		return curve.NewSample(h.Axes())
	}
	return bulkload.NewSample(h)
}
