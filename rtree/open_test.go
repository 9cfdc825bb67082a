package rtree_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func TestZeroIndex(t *testing.T) {
	var ix rtree.Index
	_, err := ix.Info()
	require.ErrorIs(t, err, rtree.ErrClosed)
	_, err = gather(ix.Nearest([]float64{0}, 1, nil))
	require.ErrorIs(t, err, rtree.ErrClosed)
	_, err = ix.WriteTo(io.Discard)
	require.ErrorIs(t, err, rtree.ErrClosed)
	require.ErrorIs(t, ix.Refresh(), rtree.ErrClosed)
	require.ErrorIs(t, ix.Check(t.Context()), rtree.ErrClosed)
	require.ErrorIs(t, ix.View(nil), rtree.ErrClosed)
	require.ErrorIs(t, ix.Compact(t.Context(), nil), rtree.ErrReadOnly)
	require.NoError(t, ix.Close())
}

func TestNoIndexIsToldFromADamagedOne(t *testing.T) {
	sound := readFile(t, buildFile(t, uniform(0, 1000, 2), nil))
	badSums := []byte(string(sound))
	badSums[40]++
	badSums[pageSize+40]++
	for _, file := range []struct {
		content string
		foreign bool
	}{
		{"", true},
		{"x,y\n1,2\n", true},
		{strings.Repeat("1,2\n", 20000), true},
		{string(sound[:100]), false},
		{string(sound[:len(sound)/2]), false},
		{string(badSums), false},
	} {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte(file.content), 0o600))
		for _, options := range []*rtree.OpenOptions{nil, writable, {Share: true}} {
			_, err := rtree.Open(path, options)
			require.ErrorIs(t, err, rtree.ErrCorrupt)
			require.Equal(t, file.foreign, errors.Is(err, rtree.ErrNotIndex), err)
			require.Equal(t, file.foreign, !strings.Contains(err.Error(), "corrupt"), err)
		}
	}
}
