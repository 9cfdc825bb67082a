package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Excluded is the score of a point that cannot be a result. Scores are sums of
// costs, and saturate here.
const Excluded = 255

// A Lookup gives each point of a sketch a cost, by its cell on one axis.
type Lookup struct {
	Costs [16]uint8
	Shift uint64 // of the axis's four bits within their byte
	Row   int    // where the axis's bytes start

	// For [Costs]: the middle of cell c is First + c*Step from the query, or that
	// less a whole number of periods, and the cell reaches Half to either side.
	First, Step, Half float32
	Period, Turns     float32 // as in a [Term]
}

// Locate points l at an axis of the sketch of n points.
func (l *Lookup) Locate(axis, n int) { l.Row, l.Shift = axis>>1*n, uint64(axis&1*4) }

// Costs sets the cost of each cell to what its gap from the query adds to a
// total under the norm, rounded down. Under [Largest] gaps do not add up, so it
// keeps only the costs that exclude a point on their own.
func Costs(lookups []Lookup, norm Norm) {
	if vector {
		costsVector(lookups, norm)
		return
	}
	costsPlain(lookups, norm)
}

func costsPlain(lookups []Lookup, norm Norm) {
	const sign = 1 << 31
	for i := range lookups {
		l := &lookups[i]
		for cell := range l.Costs {
			middle := l.First + float32(float32(cell)*l.Step)
			if l.Period != 0 {
				middle -= float32(float32(math.RoundToEven(float64(middle*l.Turns))) * l.Period)
			}
			// Floats that are not negative sort as their bits do, which spares branches.
			gap := math.Float32frombits(math.Float32bits(middle)&^sign) - l.Half
			gap = math.Float32frombits(uint32(max(int32(math.Float32bits(gap)), 0)))
			if norm == Squares {
				gap *= gap
			}
			l.Costs[cell] = uint8(math.Float32frombits(min(math.Float32bits(gap), math.Float32bits(Excluded))))
			if norm == Largest && l.Costs[cell] < Excluded {
				l.Costs[cell] = 0
			}
		}
	}
}

// Score sums the costs of each of the sketch's n points. It sets mask to those
// that are not [Excluded], and returns the least score. sketch has the capacity
// for 31 more bytes.
func Score(sketch []byte, n int, lookups []Lookup, mask Mask) int {
	if vector {
		mask[Words(n)-1] = 0
		return scoreVector(sketch[:len(sketch)+31], n, lookups, mask)
	}
	return scorePlain(sketch, n, lookups, mask)
}

// scorePlain first rules out most points eight at a time, and sums the costs
// only of those that remain.
func scorePlain(sketch []byte, n int, lookups []Lookup, mask Mask) int {
	mask.Fill(n)
	for i := range lookups {
		if !lookups[i].sift(sketch[:len(sketch)+31], mask) {
			return Excluded
		}
	}
	least := Excluded
	for w, word := range mask {
		for rest := word; rest != 0; rest &= rest - 1 {
			p, score := bits.TrailingZeros64(rest), 0
			for i := range lookups {
				l := &lookups[i]
				score += int(l.Costs[sketch[l.Row+64*w+p]>>(l.Shift&7)&15])
			}
			least = min(least, score)
			word &^= bit(score >= Excluded) << (p & 63)
		}
		mask[w] = word
	}
	return least
}

// sift clears the bit of each point whose cell lies before the first cell that
// is not excluded, or after the last. It reports whether any bit may remain.
func (l *Lookup) sift(sketch []byte, mask Mask) bool {
	const (
		ones   = 0x0101010101010101
		gather = 0x0102040810204080 // moves the low bit of each byte into the top byte
	)
	le := binary.LittleEndian
	low, high := ^le.Uint64(l.Costs[:8]), ^le.Uint64(l.Costs[8:])
	before, after := bits.TrailingZeros64(low)/8, bits.LeadingZeros64(high)/8
	before += before / 8 * (bits.TrailingZeros64(high) / 8)
	after += after / 8 * (bits.LeadingZeros64(low) / 8)
	if before+after == 0 {
		return true
	}
	// A byte's sum with the first carries into bit 4 unless its cell is too
	// low, and with the second only if it is too high.
	lift, drop, shift := uint64(16-before)*ones, uint64(after)*ones, l.Shift&7
	var left uint64
	for w, word := range mask {
		var inside uint64
		row := sketch[l.Row+64*w:]
		for at := bits.TrailingZeros64(word) &^ 7; at < bits.Len64(word); at += 8 {
			cells := le.Uint64(row[at:]) >> shift & (15 * ones)
			inside |= ((cells + lift) &^ (cells + drop) >> 4 & ones) * gather >> 56 << (at & 63)
		}
		mask[w] &= inside
		left |= mask[w]
	}
	return left != 0
}
