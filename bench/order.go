package bench

import (
	"context"
	"errors"
	"os"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/bench/internal/packing"
	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// An order is a way to divide points among leaves: a curve, or else a packing.
type order struct {
	name  string
	curve curve.Kind
	pack  func(context.Context, *layout) ([]int, error)
}

// baseline is the order with which all are compared.
var baseline = curve.Butz.String()

func allOrders() []order {
	var orders []order
	for _, kind := range curve.Kinds() {
		orders = append(orders, order{name: kind.String(), curve: kind})
	}
	return append(orders,
		order{name: "str", pack: func(ctx context.Context, l *layout) ([]int, error) {
			return packing.STR(ctx, l.set, l.leafSize)
		}},
		order{name: "median", pack: func(ctx context.Context, l *layout) ([]int, error) {
			return packing.Median(ctx, l.set, l.leafSize, dataset.Weights(l.scale.Units))
		}},
	)
}

// arrange returns the ids in the order in which build takes the points.
func (o order) arrange(ctx context.Context, l *layout) ([]int, error) {
	if o.pack == nil {
		return l.set.IDs(), nil
	}
	return o.pack(ctx, l)
}

// withIndex builds an index at path, and removes it once use has returned.
func (o order) withIndex(ctx context.Context, path string, l *layout, ids []int, sketch rtree.Sketch, use func(*rtree.Index) error) error {
	draft, err := storage.Create(path, false)
	if err != nil {
		return err
	}
	defer draft.Discard()
	load := bulkload.Sort
	if o.pack != nil {
		load = bulkload.Pack
	}
	options := bulkload.Options{Holds: l.set.Holds(), Curve: o.curve, Scale: l.scale, LeafSize: l.leafSize, Sketch: sketch}
	if err := load(ctx, draft, l.set.Stream(ids), options); err != nil {
		return err
	}
	if err := draft.Publish(); err != nil {
		return err
	}
	index, err := rtree.Open(path, nil)
	if err != nil {
		return err
	}
	return errors.Join(use(index), index.Close(), os.Remove(path))
}
