package rtree_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// forge builds an index of leaves of four points, and alters it behind package
// rtree's back, with valid checksums. Package storage forges subtler faults.
func forge(t *testing.T, leaves int, alter func(c *storage.Change, leaves [][]rtree.Point)) string {
	path := buildFile(t, uniform(0, 4*leaves, 2), &rtree.BuildOptions{LeafSize: 4})
	ix := open(t, path, nil)
	points := collect(t, ix.Window(everywhere(2), nil))
	require.NoError(t, ix.Close())
	file, err := storage.Open(path, true)
	require.NoError(t, err)
	snapshot, err := file.Snapshot()
	require.NoError(t, err)
	change := snapshot.Change()
	alter(change, slices.Collect(slices.Chunk(points, 4)))
	require.NoError(t, snapshot.Close())
	require.NoError(t, errors.Join(file.Commit(change), file.Close()))
	return path
}

func TestCheckFindsForgeries(t *testing.T) {
	for want, alter := range map[string]func(*storage.Change, [][]rtree.Point){
		"leaf 3: point 2 is out of curve order": func(c *storage.Change, leaves [][]rtree.Point) {
			leaves[3][1], leaves[3][2] = leaves[3][2], leaves[3][1]
			c.Put(3, leaves[3])
		},
		"leaf 2: a coordinate is not finite": func(c *storage.Change, leaves [][]rtree.Point) {
			leaves[2][1].Coords[0] = math.Inf(1)
			c.Put(2, leaves[2])
		},
		"an id that the header calls unused": func(c *storage.Change, _ [][]rtree.Point) { c.Header().NextID-- },
		"do not form one list":               func(c *storage.Change, _ [][]rtree.Point) { c.Link(5, 2) },
		"its curve is malformed":             func(c *storage.Change, _ [][]rtree.Point) { c.Header().Order = []byte("curve") },
	} {
		ix, err := rtree.Open(forge(t, 8, alter), nil)
		if err == nil {
			err = errors.Join(ix.Check(t.Context()), ix.Close())
		}
		require.ErrorIs(t, err, rtree.ErrCorrupt, want)
		require.ErrorContains(t, err, want)
	}
}

// Check divides the leaves among goroutines, and must not miss their borders.
func TestCheckFindsDisorderBetweenAnyLeaves(t *testing.T) {
	for i := range uint32(7) {
		path := forge(t, 8, func(c *storage.Change, leaves [][]rtree.Point) {
			leaves[i][3], leaves[i+1][0] = leaves[i+1][0], leaves[i][3]
			c.Put(i, leaves[i])
			c.Put(i+1, leaves[i+1])
		})
		require.ErrorContains(t, open(t, path, nil).Check(t.Context()), "point 0 is out of curve order")
	}
}

func TestCheckListsAHundredFaults(t *testing.T) {
	err := open(t, forge(t, 130, func(c *storage.Change, _ [][]rtree.Point) { c.Header().NextID = 0 }), nil).Check(t.Context())
	require.Equal(t, 100, strings.Count(err.Error(), "calls unused"))
	require.ErrorContains(t, err, "and 30 more faults")
}
