package query_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// The tree grows to three levels, shrinks to nothing and grows again.
func TestEditedTreesAreExactAndStayAsTheyWere(t *testing.T) {
	const dims = 2
	rng := seeded(t, 1)
	file := store(t, storage.Header{Dims: dims, LeafSize: 3, Sketches: true}, nil, true)
	base := snapshot(t, file)
	tree, err := query.Load(base)
	require.NoError(t, err)
	editor := tree.Edit()

	var (
		order    = []uint32{storage.NoLeaf, storage.NoLeaf} // the leaves, between the two ends
		contents = map[uint32][]storage.Point{}
		nextID   uint32
		trees    []*query.Tree
		points   [][]storage.Point
	)
	put := func(change *storage.Change, id uint32) *storage.Summary {
		contents[id] = scatter(rng, 1+rng.IntN(3), dims, func(int) float64 { return rng.NormFloat64() })
		summary := change.Put(id, contents[id])
		return &summary
	}
	for _, leaves := range []int{1, 16, 17, 100, 600, 590, 300, 20, 1, 0, 40, 0, 5} {
		change := base.Change()
		for len(order)-2 != leaves {
			if len(order)-2 > leaves {
				i := 1 + rng.IntN(len(order)-2)
				change.Delete(order[i])
				editor.Delete(order[i])
				order = slices.Delete(order, i, i+1)
				change.Link(order[i-1], order[i])
				continue
			}
			previous := min(len(order)-2, 1+rng.IntN(len(order)))
			editor.Insert(order[previous], put(change, nextID))
			change.Link(order[previous], nextID)
			change.Link(nextID, order[previous+1])
			order = slices.Insert(order, previous+1, nextID)
			nextID++
			editor.Replace(put(change, pick(rng, order[1:len(order)-1]...)))
		}
		require.NoError(t, file.Commit(change))
		base = snapshot(t, file)
		var all []storage.Point
		for _, id := range order {
			all = append(all, contents[id]...)
		}
		trees, points = append(trees, editor.Tree(base)), append(points, all)
	}

	box := query.Box{Min: []float64{-0.5, math.Inf(-1)}, Max: []float64{1, 1}}
	for i, tree := range trees {
		require.NoError(t, tree.Check(), "tree %d", i)
		require.EqualValues(t, len(points[i]), tree.Points(), "tree %d", i)
		requireHits(t, bruteWindow(points[i], box), window(t, tree, box, nil), "tree %d", i)
	}
}
