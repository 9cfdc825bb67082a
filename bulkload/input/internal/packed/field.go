// Package packed reads tables of fixed-size binary records, which is what
// NumPy, LAS and binary PLY files hold after their headers.
package packed

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Kind is how a field is stored.
type Kind uint8

// The kinds.
const (
	Int   Kind = iota // 1, 2, 4 or 8 bytes
	Uint              // the same
	Float             // 2, 4 or 8 bytes
	Bool
	Bytes // text padded with NULs
	UTF32 // the same
	Ticks // an int64 count of units since 1970
)

// A Field is one column's place and form within a record.
type Field struct {
	Name         string
	Kind         Kind
	Offset, Size int
	BigEndian    bool
	// Shift and Width, if Width is set, select bits of a Uint.
	Shift, Width uint8
	// If Scale is set, the value is the stored number times Scale plus Bias.
	Scale, Bias float64
	// If HasNull is set, the stored bits Null mean no value. Those of an Int
	// are sign-extended.
	HasNull bool
	Null    uint64
	// A unit of Ticks is Seconds/PerSecond seconds. PerSecond divides 1e9.
	Seconds, PerSecond int64
}

// Type returns the type of the field's cells.
func (f *Field) Type() table.Type {
	switch {
	case f.Scale != 0:
		return table.Float
	case f.Kind == Float && f.Size < 8:
		return table.Float32
	case f.Kind == Ticks && f.Seconds >= 24*3600:
		return table.Date
	}
	return [...]table.Type{table.Int, table.Uint, table.Float, table.Bool, table.String, table.String, table.Instant}[f.Kind]
}

// raw returns the field's bits: sign-extended for an Int, selected for a Uint.
func (f *Field) raw(record []byte) uint64 {
	var n uint64
	switch b := record[f.Offset:]; f.Size {
	case 1:
		n = uint64(b[0])
	case 2:
		n = uint64(binary.LittleEndian.Uint16(b))
	case 4:
		n = uint64(binary.LittleEndian.Uint32(b))
	default:
		n = binary.LittleEndian.Uint64(b)
	}
	spare := 64 - 8*f.Size
	if f.BigEndian {
		n = bits.ReverseBytes64(n) >> spare
	}
	switch {
	case f.Kind == Int:
		return uint64(int64(n<<spare) >> spare)
	case f.Width > 0:
		return n >> f.Shift & (1<<f.Width - 1)
	}
	return n
}

// Float returns the value of a numeric field.
func (f *Field) Float(record []byte) float64 {
	var x float64
	switch n := f.raw(record); {
	case f.Kind == Int:
		x = float64(int64(n))
	case f.Kind != Float:
		x = float64(n)
	case f.Size == 8:
		x = math.Float64frombits(n)
	case f.Size == 4:
		x = float64(math.Float32frombits(uint32(n)))
	default:
		x = Half(uint16(n))
	}
	if f.Scale != 0 {
		x = float64(x*f.Scale) + f.Bias // the conversion forbids a fused multiply-add
	}
	return x
}

// Half returns the value of an IEEE 754 half-precision number.
func Half(h uint16) float64 {
	exponent, fraction := int(h>>10&31), float64(h&1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		x = math.Inf(1)
	case exponent == 31:
		return math.NaN()
	}
	if h>>15 != 0 {
		return -x
	}
	return x
}

// Read sets cell to the field's value, reusing its Text for UTF32.
func (f *Field) Read(cell *table.Cell, record []byte) {
	cell.Type = f.Type()
	switch {
	case f.HasNull && f.raw(record) == f.Null:
		cell.Type = table.Null
	case cell.Type == table.Float || cell.Type == table.Float32:
		cell.Bits = math.Float64bits(f.Float(record))
	case f.Kind == Bytes:
		cell.Text = bytes.TrimRight(record[f.Offset:f.Offset+f.Size], "\x00")
	case f.Kind == UTF32:
		letter := Field{Kind: Uint, Size: 4, BigEndian: f.BigEndian}
		text := cell.Text[:0]
		for letter.Offset = f.Offset; letter.Offset < f.Offset+f.Size; letter.Offset += 4 {
			text = utf8.AppendRune(text, rune(letter.raw(record)))
		}
		cell.Text = bytes.TrimRight(text, "\x00")
	case f.Kind == Ticks:
		ticks := int64(f.raw(record))
		if ticks*f.Seconds/f.Seconds != ticks {
			cell.Type = table.Null
			return
		}
		at := table.InstantCell(ticks*f.Seconds, f.PerSecond)
		cell.Bits, cell.Nanos = at.Bits, at.Nanos
	default:
		cell.Bits = f.raw(record)
	}
}
