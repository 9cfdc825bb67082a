package pages_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/pages"
)

func keyBytes(key uint64) []byte { return binary.BigEndian.AppendUint64(nil, key) }

// build writes n values in three interleaved sections.
func build(t testing.TB, n int, size func() int) (path string, values map[uint64][]byte) {
	path, values = filepath.Join(t.TempDir(), "file"), map[uint64][]byte{}
	file, err := os.Create(path)
	require.NoError(t, err)
	b := pages.NewBuilder(file, 0, 1<<16, 1<<18)
	for i := range n {
		key := uint64(i%3)<<56 | uint64(2*i)
		values[key] = bytes.Repeat([]byte{byte(i)}, size())
		require.NoError(t, b.Put(i%3, key, values[key]))
	}
	require.NoError(t, errors.Join(b.Finish(), file.Close()))
	return path, values
}

func openBolt(t testing.TB, path string) *bbolt.DB {
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{NoSync: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func openTree(t testing.TB, path string, txid int) *pages.Tree {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	tree, err := pages.Open(content, uint64(txid))
	require.NoError(t, err)
	return tree
}

// requireBothRead holds this package and bbolt to the same values.
func requireBothRead(t *testing.T, db *bbolt.DB, values map[uint64][]byte) {
	require.NoError(t, db.View(func(tx *bbolt.Tx) error {
		for err := range tx.Check() {
			t.Error(err)
		}
		tree := openTree(t, db.Path(), tx.ID())
		count, err := tree.VerifyAll(nil)
		require.Len(t, values, count)
		for key, want := range values {
			got, err := tree.Get(key)
			require.NoError(t, err)
			require.True(t, bytes.Equal(want, got) && bytes.Equal(want, tx.Bucket([]byte(pages.Bucket)).Get(keyBytes(key))))
			_, err = tree.Get(key + 1)
			require.ErrorIs(t, err, pages.ErrMissing)
		}
		return err
	}))
}

func TestBoltAndThisPackageReadEachOthersPages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	size := func() int { return []int{8, 200, 2016, 4064, 4072, 9000}[random.IntN(6)] }
	for _, n := range []int{1, 2, 3, 7, 350, 1500} {
		path, values := build(t, n, size)
		db := openBolt(t, path)
		requireBothRead(t, db, values)
		for _, kept := range []int{2, 50} { // one value in so many
			require.NoError(t, db.Update(func(tx *bbolt.Tx) (err error) {
				bucket := tx.Bucket([]byte(pages.Bucket))
				for i := range n {
					key := uint64(i%3)<<56 | uint64(2*i)
					if i%kept == 0 {
						values[key] = make([]byte, size())
						err = errors.Join(err, bucket.Put(keyBytes(key), values[key]))
					} else {
						delete(values, key)
						err = errors.Join(err, bucket.Delete(keyBytes(key)))
					}
				}
				return err
			}))
			requireBothRead(t, db, values)
		}
	}
}

// BenchmarkGet looks up random leaves.
func BenchmarkGet(b *testing.B) {
	const n = 9000
	path, _ := build(b, n, func() int { return 4064 })
	tree, db := openTree(b, path, pages.FirstTxID), openBolt(b, path)
	key := func() uint64 { return uint64(6 * rand.IntN(n/3)) }
	b.Run("pages", func(b *testing.B) {
		for b.Loop() {
			if _, err := tree.Get(key()); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("bbolt", func(b *testing.B) {
		require.NoError(b, db.View(func(tx *bbolt.Tx) error {
			for bucket := tx.Bucket([]byte(pages.Bucket)); b.Loop(); {
				bucket.Get(keyBytes(key()))
			}
			return nil
		}))
	})
}

// BenchmarkBuild writes 32 MB of leaves without syncing, for bbolt in
// transactions of the size at which it is fastest.
func BenchmarkBuild(b *testing.B) {
	const n = 8000
	value, path := make([]byte, 4064), filepath.Join(b.TempDir(), "file")
	b.Run("pages", func(b *testing.B) {
		for b.Loop() {
			file, err := os.Create(path)
			require.NoError(b, err)
			builder := pages.NewBuilder(file, 1<<18)
			for i := range uint64(n) {
				err = errors.Join(err, builder.Put(0, i, value))
			}
			require.NoError(b, errors.Join(err, builder.Finish(), file.Close(), os.Remove(path)))
		}
	})
	b.Run("bbolt", func(b *testing.B) {
		for b.Loop() {
			db, err := bbolt.Open(path, 0o600, &bbolt.Options{NoSync: true, NoGrowSync: true, InitialMmapSize: 1 << 27})
			require.NoError(b, err)
			for first := uint64(0); first < n; first += 1000 {
				require.NoError(b, db.Update(func(tx *bbolt.Tx) error {
					bucket, err := tx.CreateBucketIfNotExists([]byte(pages.Bucket))
					for i := first; i < first+1000 && err == nil; i++ {
						bucket.FillPercent, err = 1, bucket.Put(keyBytes(i), value)
					}
					return err
				}))
			}
			require.NoError(b, errors.Join(db.Close(), os.Remove(path)))
		}
	})
}
