package kernel

// Excluded is the score of a point that cannot be a result. Scores are sums of
// costs, and saturate here.
const Excluded = 255

// A Lookup gives each point of a sketch a cost, by its cell on one axis.
type Lookup struct {
	Costs [16]uint8
	Shift uint64 // of the axis's four bits within their byte
	Row   int    // where the axis's bytes start

	// For [SquareCosts], the gap to cell c is the largest of Below + c*Step,
	// Above - c*Step and 0.
	Below, Above, Step float32
}

// Locate points l at an axis of the sketch of n points.
func (l *Lookup) Locate(axis, n int) { l.Row, l.Shift = axis>>1*n, uint64(axis&1*4) }

// Gap returns the gap to a cell.
func (l *Lookup) Gap(cell int) float32 {
	offset := float32(float32(cell) * l.Step)
	return max(l.Below+offset, l.Above-offset, 0)
}

// SquareCosts sets each cost to the square of its gap, rounded down.
func SquareCosts(lookups []Lookup) {
	if vector {
		squareCostsAVX2(lookups)
		return
	}
	squareCostsPlain(lookups)
}

func squareCostsPlain(lookups []Lookup) {
	for i := range lookups {
		l := &lookups[i]
		for cell := range l.Costs {
			gap := l.Gap(cell)
			l.Costs[cell] = uint8(min(gap*gap, Excluded))
		}
	}
}

// Score sums the costs of each of the sketch's n points. It sets mask to those
// that are not [Excluded], and returns the least score. sketch has the capacity
// for 31 more bytes.
func Score(sketch []byte, n int, lookups []Lookup, mask Mask) int {
	if vector {
		mask[Words(n)-1] = 0
		return scoreAVX2(sketch[:len(sketch)+31], n, lookups, mask)
	}
	return scorePlain(sketch, n, lookups, mask)
}

func scorePlain(sketch []byte, n int, lookups []Lookup, mask Mask) int {
	least := uint16(Excluded)
	for w := range mask {
		var buffer [64]uint16
		scores := buffer[:min(n-64*w, 64)]
		for i := range lookups {
			l := &lookups[i]
			shift := l.Shift & 7
			for p, cells := range sketch[l.Row+64*w:][:len(scores)] {
				scores[p] += uint16(l.Costs[cells>>shift&15])
			}
		}
		var word uint64
		for p, score := range scores {
			least = min(least, score)
			word |= bit(score < Excluded) << (p & 63)
		}
		mask[w] = word
	}
	return int(least)
}
