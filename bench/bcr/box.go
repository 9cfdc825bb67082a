package bcr

import "math"

// A box has corners that are small dyadic fractions, so they are exact.
type box struct{ low, high [MaxDims]float64 }

func emptyBox() box {
	var b box
	for a := range MaxDims {
		b.low[a], b.high[a] = math.Inf(1), math.Inf(-1)
	}
	return b
}

func (b *box) add(c *cell, dims int) {
	for a, low := range c.low[:dims] {
		b.low[a], b.high[a] = min(b.low[a], low), max(b.high[a], low+c.side)
	}
}

func (b *box) holds(c *cell, dims int) bool {
	for a, low := range c.low[:dims] {
		if low < b.low[a] || low+c.side > b.high[a] {
			return false
		}
	}
	return true
}
