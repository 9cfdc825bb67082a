package batch

import (
	"math"
	"slices"

	"github.com/hortree/hortree/query"
)

// A shelf holds the results of some queries, or the text that was made of them.
type shelf struct {
	query.Rows
	text []byte
	size int // at so many bytes, a worker takes another for its next query
}

const smallestShelf, largestShelf = 32 << 10, 6 << 20

func (sh *shelf) bytes() int {
	return 8*len(sh.Words) + 24*len(sh.Payloads) + len(sh.text)
}

// neighbors returns n of the rows, from the first on, as views in dst's memory.
func neighbors(dst []query.Neighbor, rows *query.Rows, first, n, width int) []query.Neighbor {
	dst = slices.Grow(dst[:0], n)[:n]
	words := rows.Words[first*width:]
	for i := range dst {
		to, row := &dst[i], words[i*width:][:width:width]
		to.ID, to.Distance, to.Coords = math.Float64bits(row[0]), row[1], row[2:]
	}
	for i := 0; len(rows.Payloads) > 0 && i < n; i++ {
		dst[i].Payload = rows.Payloads[first+i]
	}
	return dst
}

// truncate keeps the first n rows. Sources are needed only while rows are new.
func truncate(rows *query.Rows, n, width int) {
	rows.Words = rows.Words[:n*width]
	rows.Payloads, rows.Sources = rows.Payloads[:min(n, len(rows.Payloads))], rows.Sources[:0]
}
