package delimited

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// checkShortcuts holds the chunk cutter and the fast path to the tokenizer.
func checkShortcuts(t *testing.T, text []byte, delimiter byte) {
	d := &dialect{delimiter: delimiter, width: 2, numeric: []int{0}}
	ends := map[int]bool{0: true}
	tokens := tokenizer{text: text, dialect: d}
	for tokens.at < len(text) {
		if tokens.next() != nil {
			return
		}
		ends[tokens.at] = true
	}
	for n := range text {
		whole := d.wholeRecords(text[:n])
		if !ends[whole] {
			t.Fatalf("%q is cut inside a record", text[:n])
		}
		for part := (tokenizer{text: text[:whole], dialect: d}); part.at < whole; {
			if part.next() != nil || !ends[part.at] {
				t.Fatalf("%q has other records once it is cut at %d", text, whole)
			}
		}
	}
	for width := 1; width <= 3; width++ {
		c := &chunk{&table.Buffer{Bytes: text}, d, 1, width}
		var fast table.Points
		if !c.Decode(&fast, []int{width / 2}, -1, '.') {
			continue
		}
		var slow []float64
		require.NoError(t, c.Scan(func(row *table.Row) bool {
			require.NoError(t, row.Bad, "%q", text)
			x, err := scalar.Notation{Decimal: '.'}.Float(row.Cells[width/2].Text)
			require.NoError(t, err, "%q", text)
			slow = append(slow, x)
			return true
		}))
		require.Equal(t, slow, fast.Coords, "%q", text)
	}
}

func TestShortcutsAgreeWithTheTokenizer(t *testing.T) {
	const alphabet = "1122,, \t\"\n\r#a."
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 150_000 {
		text := make([]byte, random.IntN(12))
		for k := range text {
			text[k] = alphabet[random.IntN(len(alphabet))]
		}
		checkShortcuts(t, text, ", \t"[i%3])
	}
}

func FuzzShortcuts(f *testing.F) {
	f.Add([]byte("1,\"a\"\"\n\",2\r\n3, 4,5\n"), uint8(0))
	f.Add([]byte("1,\"a\n2,b\n1,c\"\n2,\"d\ne\"\n"), uint8(0))
	f.Add([]byte("1 2\n 3  4 \n"), uint8(1))
	f.Fuzz(func(t *testing.T, text []byte, delimiter uint8) {
		checkShortcuts(t, text[:min(len(text), 200)], ", \t"[delimiter%3])
	})
}
