package curve

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/big"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustNew(t testing.TB, kind Kind, dims int) Curve {
	t.Helper()
	c, err := New(kind, dims)
	require.NoError(t, err)
	return c
}

// cellsInOrder returns every cell of a grid, in the order of the curve.
func cellsInOrder(t testing.TB, c Curve, bits int) [][]uint64 {
	t.Helper()
	cells := make([][]uint64, 1<<(bits*c.Dims()))
	for i := range cells {
		var err error
		if cells[i], err = c.Cell(big.NewInt(int64(i)), bits); err != nil {
			require.NoError(t, err)
		}
	}
	return cells
}

// eachRecord calls f with the curve and the other fields of each line of a table.
func eachRecord(t *testing.T, path string, f func(kind Kind, fields []string)) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")[1:]
	require.NotEmpty(t, lines)
	for _, line := range lines {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		var kind Kind
		require.NoError(t, kind.UnmarshalText([]byte(fields[0])))
		f(kind, fields[1:])
	}
}

func parseUint(t *testing.T, text string) uint64 {
	t.Helper()
	n, err := strconv.ParseUint(text, 10, 64)
	require.NoError(t, err)
	return n
}

func TestReferenceOrders(t *testing.T) {
	eachRecord(t, "testdata/orders.tsv", func(kind Kind, fields []string) {
		dims, bits := int(parseUint(t, fields[0])), int(parseUint(t, fields[1]))
		var text []byte
		for _, cell := range cellsInOrder(t, mustNew(t, kind, dims), bits) {
			for _, x := range cell {
				text = fmt.Append(text, x, ",")
			}
			text[len(text)-1] = '\n'
		}
		sum := sha256.Sum256(text)
		assert.Equal(t, fields[2], hex.EncodeToString(sum[:]), "%v, %d dimensions, %d bits", kind, dims, bits)
	})
}

func TestReferenceIndexes(t *testing.T) {
	eachRecord(t, "testdata/indexes.tsv", func(kind Kind, fields []string) {
		bits := int(parseUint(t, fields[0]))
		var cell []uint64
		for x := range strings.SplitSeq(fields[1], ",") {
			cell = append(cell, parseUint(t, x))
		}
		c := mustNew(t, kind, len(cell))
		index, err := c.Index(cell, bits)
		require.NoError(t, err)
		assert.Equal(t, fields[2], index.String(), "%v %v", kind, cell)
		back, err := c.Cell(index, bits)
		require.NoError(t, err)
		assert.Equal(t, cell, back, kind)
	})
}
