package storage

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"
)

var testHeader = Header{Dims: 2, LeafSize: 3, Sketches: true, NextID: math.MaxUint64}

func testPoints(leaf int) []Point {
	x := float64(leaf)
	return []Point{{ID: 1, Coords: []float64{x, 0}, Payload: []byte("one")}, {ID: 2, Coords: []float64{x + 1, 1}}, {ID: 3, Coords: []float64{x, 0.5}}}
}

// writeFile writes so many leaves. forge may alter each before it is stored.
func writeFile(t testing.TB, leaves int, forge func(*Block)) string {
	path := filepath.Join(t.TempDir(), "index")
	draft, err := Create(path, false)
	require.NoError(t, err)
	defer draft.Discard()
	var b Block
	for leaf := range leaves {
		if b.Encode(&testHeader, testPoints(leaf)); forge != nil {
			forge(&b)
		}
		require.NoError(t, draft.Append(&b))
	}
	require.NoError(t, draft.Finish(&testHeader))
	require.NoError(t, draft.Publish())
	return path
}

// checkFile returns the first fault in a file.
func checkFile(path string) (err error) {
	file, err := Open(path, false)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	s, err := file.Snapshot()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	checker := s.Checker()
	for summary, err := range s.Summaries() {
		if err == nil {
			_, err = checker.Check(summary)
		}
		if err != nil {
			return err
		}
	}
	return s.CheckPages()
}

func TestCheckFindsFaultsBehindValidChecksums(t *testing.T) {
	require.NoError(t, checkFile(writeFile(t, 2, nil)))
	resealed := func(k kind, at int) func(*Block) {
		return func(b *Block) {
			b.values[k][at] ^= 0x40
			b.crcs[k] = crc(b.values[k])
		}
	}
	for want, forge := range map[string]func(*Block){
		"not the tight box":             func(b *Block) { b.floats[0]-- },
		"wrong first point":             func(b *Block) { b.first++ },
		"do not give its checksums":     resealed(sketchKind, 0),
		"payloads of leaf 0: malformed": resealed(payloadKind, 1),
		"bytes instead of":              func(b *Block) { b.count-- },
	} {
		err := checkFile(writeFile(t, 2, forge))
		require.ErrorIs(t, err, ErrCorrupt, want)
		require.ErrorContains(t, err, want)
	}
}

func TestAnotherBoltFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "other.db")
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{PageSize: 4096})
	require.NoError(t, err)
	require.NoError(t, db.Update(func(tx *bbolt.Tx) error {
		_, err := tx.CreateBucket([]byte("accounts"))
		return err
	}))
	require.NoError(t, db.Close())
	require.ErrorContains(t, checkFile(path), "not a hortree index")
	_, err = Open(path, true)
	require.ErrorIs(t, err, ErrCorrupt)
}

// growing opens a file with the given headroom, and prepares to enlarge it.
func growing(t *testing.T, spare int64) (*File, *Snapshot, *Change) {
	defer func(old int64) { headroom = old }(headroom)
	headroom = spare
	file, err := Open(writeFile(t, 1, nil), true)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, errors.Join(file.Close(), checkFile(file.path))) })
	s, err := file.Snapshot()
	require.NoError(t, err)
	change := s.Change()
	for id := range uint32(5000) {
		change.Put(id+1, testPoints(int(id)))
		change.Link(id, id+1)
	}
	change.Link(5000, NoLeaf)
	return file, s, change
}

// Where there is no room to map ahead, as on Windows, bbolt would wait for good.
func TestGrowthPastTheMappingIsBusyUnderASnapshot(t *testing.T) {
	file, s, change := growing(t, 0)
	require.ErrorIs(t, file.Commit(change), ErrBusy)
	require.NoError(t, s.Close())
	require.NoError(t, file.Commit(change))
	require.ErrorIs(t, file.Commit(change), ErrInvalid, "its snapshot is stale now")
}

func TestLimitedAddressSpaceStillLeavesHeadroom(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a mapping cannot be larger than its file")
	}
	file, s, change := growing(t, 1<<60)
	require.NoError(t, errors.Join(file.Commit(change), s.Close()))
}

func FuzzFile(f *testing.F) {
	sound, err := os.ReadFile(writeFile(f, 60, nil))
	require.NoError(f, err)
	for at := 8; at < len(sound); at += 4096 {
		f.Add(uint(at), []byte{1, 0, 0xff, 0xff})
		f.Add(uint(at+16), []byte{2})
	}
	path := filepath.Join(f.TempDir(), "index")
	f.Fuzz(func(t *testing.T, at uint, patch []byte) {
		content := append([]byte(nil), sound...)
		copy(content[at%uint(len(sound)):], patch)
		require.NoError(t, os.WriteFile(path, content, 0o600))
		if err := checkFile(path); err != nil && !errors.Is(err, ErrVersion) {
			require.ErrorIs(t, err, ErrCorrupt)
		}
	})
}
