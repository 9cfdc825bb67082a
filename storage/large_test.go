package storage

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"
)

// We write some of the nested buckets and bbolt the others, and each must read both.
func TestLargePayloadsSurviveACopyByBolt(t *testing.T) {
	h := &Header{Holds: HoldsShapes, Dims: 4, LeafSize: 1, NextID: 2}
	shapeOf := func(id uint64) []Point {
		return []Point{{ID: id, Coords: []float64{0, 0, 1, 1}, Payload: bytes.Repeat([]byte{byte(1 + id)}, LargePayload+1)}}
	}
	path, copied := filepath.Join(t.TempDir(), "index.rt"), filepath.Join(t.TempDir(), "copy.rt")
	draft, err := Create(path, false)
	require.NoError(t, err)
	defer draft.Discard()
	first, block := shapeOf(0), new(Block)
	first[0].Payload, err = draft.PutLarge(first[0].Payload)
	require.NoError(t, err)
	block.EncodeStubs(h, first, []bool{true})
	require.NoError(t, draft.Append(block))
	require.NoError(t, draft.Finish(h))
	require.NoError(t, draft.Publish())

	use := func(path string, fn func(*File, *Snapshot)) {
		file, err := Open(path, true)
		require.NoError(t, err)
		s, err := file.Snapshot()
		require.NoError(t, err)
		fn(file, s)
		require.NoError(t, s.Close())
		require.NoError(t, file.Close())
	}
	use(path, func(file *File, s *Snapshot) {
		c := s.Change()
		c.Put(1, shapeOf(0))
		c.Put(1, shapeOf(1)) // the first never reaches the file
		c.Link(0, 1)
		c.Link(1, NoLeaf)
		require.NoError(t, file.Commit(c))
	})

	from, err := bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true, PreLoadFreelist: true})
	require.NoError(t, err)
	require.NoError(t, from.View(func(tx *bbolt.Tx) error { return <-tx.Check() }))
	to, err := bbolt.Open(copied, 0o600, &bbolt.Options{PageSize: 4096})
	require.NoError(t, err)
	require.NoError(t, bbolt.Compact(to, from, 0))
	require.NoError(t, to.Close())
	require.NoError(t, from.Close())

	use(copied, func(_ *File, s *Snapshot) {
		require.NoError(t, s.CheckPages())
		require.EqualValues(t, 2*(LargePayload+1), s.LargeBytes())
		for summary, err := range s.Summaries() {
			require.NoError(t, err)
			points, err := s.Checker().Check(summary)
			require.NoError(t, err)
			require.Equal(t, shapeOf(uint64(summary.ID)), points)
		}
	})
}
