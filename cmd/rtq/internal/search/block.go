package search

import (
	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A block is full at so many numbers or bytes of text. A larger one would let a
// join find more queries near each other, but takes more memory.
const (
	blockNumbers = 1 << 20
	blockText    = 16 << 20
)

// A Query is one search of the kind that a [Spec] describes.
type Query struct {
	// Number is what the output calls the query.
	Number uint64
	// Row is a point, or all the minima and then all the maxima of a window.
	Row []float64
	// Region, if set, is searched in place of the window.
	Region rtree.Region
	// Carried goes into each row of the query's output.
	Carried []input.Value
}

// A Block holds copies of queries that are alike, to be run together.
type Block struct {
	numbers []uint64
	rows    []float64
	regions []rtree.Region
	carried []input.Value
	text    []byte // of carried; growing it leaves earlier values in the old array
	weight  int
	// width and carries are the lengths of each query's Row and Carried.
	width, carries int
}

// NewBlock returns a block with room to become full, which saves copying as it
// grows. The zero Block is empty too.
func NewBlock() *Block {
	return &Block{numbers: make([]uint64, 0, blockNumbers/2), rows: make([]float64, 0, blockNumbers+2*rtree.MaxDims)}
}

// Add adds a copy of q. The weight of a region is how many numbers it holds.
func (b *Block) Add(q *Query, weight int) {
	b.width, b.carries = len(q.Row), len(q.Carried)
	b.numbers, b.rows = append(b.numbers, q.Number), append(b.rows, q.Row...)
	if q.Region != nil {
		b.regions = append(b.regions, q.Region)
	}
	for _, v := range q.Carried {
		b.text = append(b.text, v.Text...)
		b.carried = append(b.carried, input.Value{Kind: v.Kind, Text: b.text[len(b.text)-len(v.Text):]})
	}
	b.weight += weight + b.width + b.carries
}

// Len returns the number of queries.
func (b *Block) Len() int { return len(b.numbers) }

// Full reports whether it is time to run the block.
func (b *Block) Full() bool { return b.weight >= blockNumbers || len(b.text) >= blockText }

// Reset empties the block, and keeps its memory.
func (b *Block) Reset() {
	clear(b.regions)
	*b = Block{numbers: b.numbers[:0], rows: b.rows[:0], regions: b.regions[:0], carried: b.carried[:0], text: b.text[:0]}
}

// At returns a query, whose slices are the block's.
func (b *Block) At(i int) Query {
	q := Query{Number: b.numbers[i], Row: b.rows[i*b.width:][:b.width:b.width], Carried: b.carried[i*b.carries:][:b.carries]}
	if len(b.regions) > 0 {
		q.Region = b.regions[i]
	}
	return q
}
