package prefix

import "github.com/hortree/hortree/curve/internal/cube"

// steps descends a curve of up to eight dimensions by table. A digit is as
// many whole levels of a path as fit in a byte.
//
// A table of placements would have up to d!·2^d rows. So instead of turning
// the curve to fit each cell, steps turns the rest of the path to fit the
// canonical curve. That takes a look-up for each pair of digits, but a path
// has few digits and the table never exceeds 64 KiB.
type steps struct {
	width int // bits in a digit
	// rank holds, from the top bit down, the index of a digit's cell, followed by
	// ones if the curve is reversed in that cell.
	rank [256]uint64
	// local[a][b] is a later digit b as the curve in cell a sees it.
	local [256][256]uint8
}

// maxDigits is the number of the narrowest digits, of five bits, in a word.
const maxDigits = 64 / 5

func newSteps(root cube.Cube) *steps {
	d := root.Dims()
	s := &steps{width: 8 / d * d}
	level := uint32(1)<<d - 1
	for a := range uint32(1) << s.width {
		c := root
		for shift := s.width - d; shift >= 0; shift -= d {
			s.rank[a] |= uint64(c.Descend(a>>shift&level)) << (64 - s.width + shift)
		}
		if c.Reversed() {
			s.rank[a] |= ^uint64(0) >> s.width
		}
		// Each bit of b moves on its own, so a row is built by doubling.
		row := &s.local[a]
		for shift := 0; shift < s.width; shift += d {
			row[0] |= uint8(c.Local(0) << shift)
		}
		for i := range s.width {
			moved := uint8((c.Local(1<<(i%d)) ^ c.Local(0)) << (i / d * d))
			for b := range 1 << i {
				row[1<<i|b] = row[b] ^ moved
			}
		}
	}
	return s
}

// index replaces the leading bits of each path by those of its index.
func (s *steps) index(paths []uint64, bits int) {
	var digits [maxDigits + 1][Batch]uint8
	count := (bits + s.width - 1) / s.width
	for k := range count {
		digit := digits[k][:len(paths)]
		for i, path := range paths {
			digit[i] = uint8(path << (uint(k*s.width) % 64) >> (uint(64-s.width) % 64))
		}
		for above := range k {
			for i, a := range digits[above][:len(digit)] {
				digit[i] = s.local[a][digit[i]]
			}
		}
	}
	clear(paths)
	for k := range count {
		for i, a := range digits[k][:len(paths)] {
			paths[i] ^= s.rank[a] >> (uint(k*s.width) % 64)
		}
	}
}
