package table_test

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func keeping(text string) *input.Options {
	read := from(text)
	read.Columns = []string{"x"}
	return read
}

func TestInsertsKeepTypesTrue(t *testing.T) {
	rows := open(t, keeping("x,price,day\n0,5,03/04/2021\n"))
	require.Equal(t, []input.Kind{input.Integer, input.Time}, kindsOf(t, rows))
	require.Nil(t, fitting(recordOf(t, rows, "0").Values["day"].Time()), "nothing shows the order yet")

	insertText(t, rows, "x,price,day\n1,5.5,24/03/2021\n", table.InsertOptions{})
	require.Equal(t, []input.Kind{input.Number, input.Time}, kindsOf(t, rows))
	require.Equal(t, new(time.Date(2021, 4, 3, 0, 0, 0, 0, time.UTC)), fitting(recordOf(t, rows, "0").Values["day"].Time()))

	require.Contains(t, insertText(t, rows, "x,price\n2,free\n", table.InsertOptions{}), `1 in price (number), such as "free"`)
}

func TestSmallWritesAreCountedBeforeAColumnBecomesText(t *testing.T) {
	rows := open(t, keeping("x,price\n0,5\n"))
	add := func(n int, v table.Value) {
		require.NoError(t, rows.Edit(t.Context(), func(tx *table.Tx) error {
			for range n {
				require.NoError(t, tx.Insert(table.Record{Coords: []float64{1}, Values: valuesByName{"price": v}}))
			}
			return nil
		}))
	}
	stored := infoOf(t, rows).Metadata
	add(10, table.IntValue(6))
	require.Equal(t, stored, infoOf(t, rows).Metadata, "a small write of values that fit costs no checkpoint")
	add(3, table.TextValue("free"))
	require.Equal(t, []input.Kind{input.Integer}, kindsOf(t, rows))
	add(20, table.TextValue("free"))
	require.Equal(t, []input.Kind{input.Text}, kindsOf(t, rows))
}

func TestCompactForgetsDeletedValues(t *testing.T) {
	read := keeping("x,price,day\n0,5,03/04/2021\n1,free,\n2,ask,\n")
	read.DateOrder = "dmy"
	rows := open(t, read)
	_, err := rows.Delete(t.Context(), rtree.Box{Min: []float64{1}, Max: []float64{2}}, nil)
	require.NoError(t, err)
	require.Equal(t, input.Text, kindsOf(t, rows)[0])
	require.NoError(t, rows.Compact(t.Context(), nil))
	require.Equal(t, input.Integer, kindsOf(t, rows)[0])
	require.Equal(t, new(time.Date(2021, 4, 3, 0, 0, 0, 0, time.UTC)), fitting(recordOf(t, rows, "0").Values["day"].Time()))
}

func TestTypesAreWorkedOutWhereNoneAreStored(t *testing.T) {
	rows := openEarlier(t, "1,200,000", "250,000", "900")
	require.Empty(t, rows.Schema().Censuses)
	require.Equal(t, []input.Kind{input.Integer}, kindsOf(t, rows))
	require.Equal(t, new(int64(250_000)), fitting(recordOf(t, rows, "8").Values["v"].Int()))

	insertText(t, rows, "id,x,v\n1,1,0.5\n", table.InsertOptions{})
	require.Len(t, rows.Schema().Censuses, 1)
	require.Equal(t, []input.Kind{input.Number}, kindsOf(t, rows))
}

func TestATypeIsDecidedFromAllValues(t *testing.T) {
	rows := open(t, keeping("x,pop\n"+strings.Repeat("0,900\n", 50_000)+"1,2.5\n2,\"1,200,000\"\n"))
	require.Equal(t, []input.Kind{input.Number}, kindsOf(t, rows))
	require.Equal(t, new(1.2e6), fitting(recordOf(t, rows, "50001").Values["pop"].Float()))
}

func TestAFollowerNeverReadsOtherColumnsAsItsOwn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux lets a reader follow")
	}
	path := filepath.Join(t.TempDir(), "table")
	build := func(text string) {
		require.NoError(t, table.Build(t.Context(), path, nil, keyed(text), &rtree.BuildOptions{Replace: true}))
	}
	build("id,x,a,b\n1,0,left,right\n")
	rows, err := table.Open(path, &rtree.OpenOptions{Follow: true})
	require.NoError(t, err)
	defer rows.Close() //nolint:errcheck // It may repeat the error below.

	build("id,x,a,b\nvan,0,port,right\n")
	require.NoError(t, rows.Refresh())
	require.Equal(t, []string{"van,0,port,right"}, lines(t, rows))

	build("id,x,b,a\nvan,0,right,port\n")
	require.ErrorContains(t, rows.Refresh(), "other columns")
	_, err = rows.Count(rtree.Everywhere(1), nil)
	require.ErrorContains(t, err, "other columns")
}
