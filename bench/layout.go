package bench

import (
	"cmp"
	"math/rand/v2"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// A layout is what all the indexes of one round have in common.
type layout struct {
	set               *dataset.Set
	leafSize          int
	scale, queryScale curve.Scale // resolved
}

func newLayout(data Data, o *Options, rng *rand.Rand) (*layout, error) {
	set, err := data.draw(rng)
	if err != nil {
		return nil, err
	}
	l := &layout{set: set, leafSize: cmp.Or(set.LeafSize, o.LeafSize, storage.DefaultLeafSize(len(set.Record(0))))}
	scale := o.Scale
	if data.isWorstCase() || data.generated() && scale.Mode == curve.ScaleAuto {
		scale = curve.Scale{Mode: curve.ScaleSame}
	}
	if l.scale, err = set.Resolve(scale); err != nil {
		return nil, err
	}
	l.queryScale = l.scale
	if o.QueryScale.Mode != curve.ScaleAuto {
		if l.queryScale, err = set.Resolve(o.QueryScale); err != nil {
			return nil, err
		}
	}
	if o.ShuffleAxes && !data.isWorstCase() {
		axes := rng.Perm(set.Dims)
		if set.Coords = dataset.Permute(set.Coords, axes); set.Boxes != nil {
			set.Boxes = dataset.Permute(set.Boxes, axes)
		}
		l.scale.Units = dataset.Permute(l.scale.Units, axes)
		l.queryScale.Units = dataset.Permute(l.queryScale.Units, axes)
	}
	return l, nil
}
