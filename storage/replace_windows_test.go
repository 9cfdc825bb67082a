package storage

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// startReplace starts a Replace, which closes and so unlocks w's file, but cannot
// rename while the obstacle is open.
func startReplace(t *testing.T, w *writer) (obstacle *os.File, result <-chan error) {
	draft, err := Create(w.path, true)
	require.NoError(t, err)
	t.Cleanup(draft.Discard)
	require.NoError(t, draft.Finish(&testHeader))
	obstacle, err = os.Open(w.path)
	require.NoError(t, err)
	replaced := make(chan error, 1)
	go func() { replaced <- w.Replace(draft) }()
	return obstacle, replaced
}

func TestReplaceYieldsToAReaderThatGetsIn(t *testing.T) {
	w, _ := logged(t)
	obstacle, replaced := startReplace(t, w)
	reader, err := Open(w.path, false)
	require.NoError(t, errors.Join(err, obstacle.Close()))
	require.ErrorIs(t, <-replaced, ErrLocked)
	_, err = w.Snapshot()
	require.Error(t, err, "it could not be reopened")

	s, err := reader.Snapshot()
	require.NoError(t, err)
	require.EqualValues(t, 3, s.log.commits)
	require.NoError(t, errors.Join(s.Close(), reader.Close()))
}

func TestReplaceSparesACommitMadeWhileItWaits(t *testing.T) {
	w := newWriter(t, 4)
	obstacle, replaced := startReplace(t, w)
	file, err := Open(w.path, true)
	require.NoError(t, err)
	other := &writer{File: file, t: t, commits: 1}
	other.commit(0, logging)
	require.NoError(t, errors.Join(other.Close(), obstacle.Close()))

	require.ErrorIs(t, <-replaced, ErrLocked)
	require.NoError(t, w.open().Close())
	last, err := lastCommit(t, filepath.Join(t.TempDir(), "index"), w.crash())
	require.NoError(t, err)
	require.Equal(t, other.commits, last)
}
