package main

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// liveIndex builds a.rtq in a new working folder.
func liveIndex(t *testing.T) {
	t.Chdir(t.TempDir())
	require.Zero(t, run(t.Context(), []string{"build", "a.rtq", "-"}, strings.NewReader("x,y\n1,2\n3,4\n"), io.Discard, io.Discard))
}

func commitPoint(t *testing.T, ix *rtree.Index) error {
	return ix.Update(t.Context(), func(tx *rtree.Tx) error { return tx.Insert(rtree.Point{ID: 77, Coords: []float64{5, 6}}) })
}

// A hookedOutput calls first before it takes anything.
type hookedOutput struct {
	first func()
	text  bytes.Buffer
}

func (o *hookedOutput) Write(b []byte) (int, error) {
	if o.text.Len() == 0 {
		o.first()
	}
	return o.text.Write(b)
}

func TestReadingCommandsShareTheIndex(t *testing.T) {
	for line, shows := range map[string]string{
		"info a.rtq": "3", "check a.rtq": "ok, 3 ", "export a.rtq": "77,5,6", "get a.rtq --ids 77": "77,5,6", "backup a.rtq -": "hortree",
		"window a.rtq --min 5,5 --max 9,9": "77,5,6", "nearest a.rtq --at 5,6 -k 1": "77,5,6", "within a.rtq --self --radius 3": "77,",
	} {
		t.Run(line, func(t *testing.T) {
			liveIndex(t)
			writer, err := rtree.Open("a.rtq", &rtree.OpenOptions{Writable: true})
			require.NoError(t, err)
			require.NoError(t, errors.Join(commitPoint(t, writer), writer.Close()))
			var notes strings.Builder
			// A writer gets in while the command runs, and is still there for the next.
			out := &hookedOutput{first: func() { writer, err = rtree.Open("a.rtq", &rtree.OpenOptions{Writable: true}) }}
			for range 2 {
				require.Zero(t, run(t.Context(), strings.Fields(line), nil, out, &notes), &notes)
				require.NoError(t, err)
			}
			require.Contains(t, out.text.String()[out.text.Len()/2:], shows)
			require.NoError(t, errors.Join(commitPoint(t, writer), writer.Close()))
		})
	}
}

func TestChangingCommandsWait(t *testing.T) {
	liveIndex(t)
	for _, line := range []string{"insert a.rtq -", "delete a.rtq --min 1,2 --max 1,2", "compact a.rtq"} {
		writer, err := rtree.Open("a.rtq", &rtree.OpenOptions{Writable: true})
		require.NoError(t, err)
		var notes strings.Builder
		wait := func(duration string) int {
			return run(t.Context(), strings.Fields(line+" --wait "+duration), strings.NewReader("x,y\n7,8\n"), io.Discard, &notes)
		}
		require.Equal(t, exitFault, wait("0"))
		require.Contains(t, notes.String(), "which is writing to it")
		time.AfterFunc(30*time.Millisecond, func() { _ = writer.Close() })
		require.Zero(t, wait("1m"), &notes)
	}
}
