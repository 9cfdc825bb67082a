package table_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// heard makes read collect its warnings.
func heard(read *input.Options) (*input.Options, *strings.Builder) {
	var notes strings.Builder
	read.Warn = func(note string) { notes.WriteString(note + "\n") }
	return read, &notes
}

func keyed(text string) *input.Options {
	read := from(text)
	read.ID = "id"
	return read
}

func insertText(t *testing.T, rows *table.Table, text string, options table.InsertOptions) (notes string) {
	t.Helper()
	read, said := heard(from(text))
	_, err := rows.Insert(t.Context(), nil, read, &options)
	require.NoError(t, err)
	return said.String()
}

func infoOf(t *testing.T, rows *table.Table) rtree.Info {
	t.Helper()
	info, err := rows.Info()
	require.NoError(t, err)
	return info
}

func keysOf(t *testing.T, rows *table.Table, keys ...string) (found []string) {
	t.Helper()
	for p, err := range rows.Lookup(keys...) {
		require.NoError(t, err)
		found = append(found, rows.Key(p))
	}
	return found
}

// The first two of these keys have the same hash, and the third is that hash as a number.
func collidingKeys(t *testing.T) []string {
	keys := []string{"8yn0iYCKYHlIj4-BwPqk", "GReLUrM4wMqfg9yzV3KQ"}
	first, _ := schema.KeyID(keys[0])
	second, _ := schema.KeyID(keys[1])
	require.Equal(t, first, second)
	return append(keys, strconv.FormatUint(first, 10))
}

func TestZerosMakeAnotherKeyWheneverTheyCome(t *testing.T) {
	var plain strings.Builder
	for id := range 30_000 {
		fmt.Fprintf(&plain, "%d,%d,0\n", id, id)
	}
	inserted := open(t, from("id,x,y\n"+plain.String()))
	require.Equal(t, 1, infoOf(t, inserted).FormatVersion)
	require.Contains(t, insertText(t, inserted, "id,x,y\n007,1,1\n", table.InsertOptions{Replace: true}), `such as "007"`)

	for _, rows := range []*table.Table{open(t, from("id,x,y\n007,1,1\n"+plain.String())), open(t, from("id,x,y\n"+plain.String()+"007,1,1\n")), inserted} {
		require.Equal(t, 3, infoOf(t, rows).FormatVersion)
		require.Equal(t, []string{"7", "007"}, keysOf(t, rows, "7", "07", "007"))
		require.NoError(t, rows.Edit(t.Context(), func(tx *table.Tx) error {
			deleted, err := tx.Delete("7")
			require.EqualValues(t, 1, deleted)
			return err
		}))
		require.Equal(t, []string{"007"}, keysOf(t, rows, "7", "007"))
	}
}

func TestKeysWithOneHashStayApart(t *testing.T) {
	const seed = 19
	random, keys := rand.New(rand.NewPCG(seed, 1)), append(collidingKeys(t), "7", "007", "van-a")
	rows := open(t, keyed("id,x,y,name\nvan-a,0,0,first\n"))
	type row struct {
		x    int
		name string
	}
	model := map[string][]row{"van-a": {{0, "first"}}}
	for step := range 150 {
		key, r := keys[random.IntN(len(keys))], row{random.IntN(3), fmt.Sprint("n", step)}
		record := table.Record{Key: key, Coords: []float64{float64(r.x), 0}, Values: map[string]table.Value{"name": table.TextValue(r.name)}}
		edit := func(fn func(*table.Tx) error) {
			require.NoError(t, rows.Edit(t.Context(), fn), "seed %d, step %d", seed, step)
		}
		switch action := random.IntN(7); {
		case action == 0:
			edit(func(tx *table.Tx) error { return tx.Insert(record) })
			model[key] = append(model[key], r)
		case action == 1:
			edit(func(tx *table.Tx) error { return tx.Put(record) })
			model[key] = []row{r}
		case action == 2:
			edit(func(tx *table.Tx) error {
				deleted, err := tx.Delete(key)
				require.Len(t, model[key], int(deleted))
				return err
			})
			delete(model, key)
		case action == 3:
			insertText(t, rows, fmt.Sprintf("id,x,y,name\n%s,9,9,lost\n%[1]s,%d,0,%s\n", key, r.x, r.name), table.InsertOptions{Replace: true})
			model[key] = []row{r}
		case action == 4 && len(model[key]) > 0:
			insertText(t, rows, fmt.Sprintf("id,name\n%s,%s\n", key, r.name), table.InsertOptions{Update: true})
			for i := range model[key] {
				model[key][i].name = r.name
			}
		case len(model[key]) == 1:
			edit(func(tx *table.Tx) error { return tx.Move(key, record.Coords) })
			model[key][0].x = r.x
		}
		var want, wantKeys []string
		for _, key := range slices.Sorted(maps.Keys(model)) {
			for _, r := range model[key] {
				want, wantKeys = append(want, fmt.Sprintf("%s,%d,0,%s", key, r.x, r.name)), append(wantKeys, key)
			}
		}
		require.ElementsMatch(t, want, lines(t, rows), "seed %d, step %d", seed, step)
		require.Equal(t, wantKeys, keysOf(t, rows, slices.Sorted(slices.Values(keys))...))
	}
	require.NoError(t, rows.Check(t.Context()))
}

// openEarlier returns a table as the releases wrote it that stored no types and
// had only numbers for keys. Each text is the value of the one kept column.
func openEarlier(t *testing.T, texts ...string) *table.Table {
	var points []rtree.Point
	for i, text := range texts {
		points = append(points, rtree.Point{ID: uint64(7 + i), Coords: []float64{float64(i)}, Payload: append([]byte{1, byte(len(text)<<3 | 1)}, text...)})
	}
	const metadata = `{"rtq":1,"coords":[{"name":"x","kind":"number"}],"id":"id","kept":[{"name":"v","kind":"text"}]}`
	path := filepath.Join(t.TempDir(), "earlier")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(points), &rtree.BuildOptions{Metadata: []byte(metadata)}))
	rows, err := table.Open(path, &rtree.OpenOptions{Writable: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, rows.Close()) })
	return rows
}

func TestAnIndexThatDroppedZerosGoesOnDoingSo(t *testing.T) {
	rows := openEarlier(t, "a")
	require.Equal(t, []string{"7"}, keysOf(t, rows, "007"))
	var warnings []string
	read := from("007\n08\n")
	read.Warn = func(text string) { warnings = append(warnings, text) }
	_, errKeys := rows.NewList([]string{"7", "007", "08"}, read)
	require.NoError(t, errKeys)
	_, errFile := rows.ReadList(t.Context(), "-", read)
	require.NoError(t, errFile)
	require.Len(t, warnings, 2)
	for _, warning := range warnings {
		require.Contains(t, warning, "so 007 is 7")
	}
	require.Contains(t, insertText(t, rows, "id,x,v\n007,5,b\nvan,6,c\n", table.InsertOptions{Replace: true}), "so 007 is 7")
	require.Equal(t, []string{"7,5,b", "van,6,c"}, lines(t, rows))
}

func TestRowsAreNotNumberedAmongKeysOfText(t *testing.T) {
	rows := open(t, keyed("id,x,y\nvan-a,0,0\n"))
	_, err := rows.Insert(t.Context(), nil, from("x,y\n1,1\n"), nil)
	require.ErrorIs(t, err, input.ErrData)
	require.ErrorIs(t, rows.Edit(t.Context(), func(tx *table.Tx) error { return tx.Insert(table.Record{Coords: []float64{1, 1}}) }), rtree.ErrInvalid)
	require.Equal(t, []string{"van-a,0,0"}, lines(t, rows))
}

func TestAProgramsOwnMetadataIsNeverOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "own")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(nil), &rtree.BuildOptions{Dims: 2, Metadata: []byte("mine")}))
	rows, err := table.Open(path, &rtree.OpenOptions{Writable: true})
	require.NoError(t, err)
	defer func() { require.NoError(t, rows.Close()) }()
	_, err = rows.Insert(t.Context(), nil, keyed("id,x,y\nvan,1,1\n"), nil)
	require.ErrorContains(t, err, "no room for other ids")
	insertText(t, rows, "id,x,y\n5,1,1\n", table.InsertOptions{})
	require.NoError(t, rows.Compact(t.Context(), nil))
	require.Equal(t, "mine", string(infoOf(t, rows).Metadata))
}
