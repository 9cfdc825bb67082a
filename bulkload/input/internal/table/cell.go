package table

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"
)

// Type says how a cell holds its value.
type Type uint8

// The types of cells.
const (
	Null    Type = iota
	Field        // Text is a field of delimited text, of unknown type
	String       // Text
	Decimal      // Text is a JSON number
	JSON         // Text is an array or object
	Binary       // Text is arbitrary bytes
	Shape        // Text encodes a geometry that is not one point; Bits is the number of the axis
	Bool         // Bits is 0 or 1
	Int          // Bits is an int64
	Uint         // Bits
	Float        // Bits is a float64
	Float32      // Bits is a float64 that came from a float32
	Instant      // Bits is int64 Unix seconds, to which Nanos are added
	Date         // an Instant at midnight
)

// A Cell is one value of a row.
type Cell struct {
	Text  []byte
	Bits  uint64
	Nanos uint32
	Type  Type
}

// StatedNull returns the cell of a record that says it has no value, in a table
// that is [Head.Sparse].
func StatedNull() Cell { return Cell{Bits: 1} }

// IsAbsent reports whether a record of a sparse table says nothing of the cell.
func (c *Cell) IsAbsent() bool { return c.Type == Null && c.Bits == 0 }

// FloatCell returns the cell that holds x.
func FloatCell(x float64) Cell { return Cell{Type: Float, Bits: math.Float64bits(x)} }

// InstantCell returns the cell for a count of 1/perSecond seconds since 1970.
// perSecond must divide 1e9.
func InstantCell(ticks, perSecond int64) Cell {
	seconds, rest := ticks/perSecond, ticks%perSecond
	if rest < 0 {
		seconds, rest = seconds-1, rest+perSecond
	}
	return Cell{Type: Instant, Bits: uint64(seconds), Nanos: uint32(rest * (1e9 / perSecond))}
}

// Append appends the cell's value as text.
func (c *Cell) Append(dst []byte) []byte {
	switch c.Type {
	case Null:
		return dst
	case Binary:
		if !utf8.Valid(c.Text) {
			return hex.AppendEncode(dst, c.Text)
		}
	case Bool:
		return strconv.AppendBool(dst, c.Bits != 0)
	case Int:
		return strconv.AppendInt(dst, int64(c.Bits), 10)
	case Uint:
		return strconv.AppendUint(dst, c.Bits, 10)
	case Float, Float32:
		x, size, format := math.Float64frombits(c.Bits), 64, byte('f')
		if c.Type == Float32 {
			size = 32
		}
		if abs := math.Abs(x); abs != 0 && (abs < 1e-6 || abs >= 1e21) {
			format = 'e'
		}
		return strconv.AppendFloat(dst, x, format, -1, size)
	case Instant:
		return time.Unix(int64(c.Bits), int64(c.Nanos)).UTC().AppendFormat(dst, time.RFC3339Nano)
	case Date:
		return time.Unix(int64(c.Bits), 0).UTC().AppendFormat(dst, time.DateOnly)
	}
	return append(dst, c.Text...)
}

// IsFinite reports whether a Float or Float32 is neither NaN nor infinite.
func (c *Cell) IsFinite() bool { return c.Bits>>52&0x7ff != 0x7ff }

// IsTotal reports whether the first word in a row labels it as a total.
func IsTotal(cells []Cell) bool {
	for i := range cells {
		text := cells[i].Text
		if len(text) == 0 || text[0] <= '9' {
			continue
		}
		if first := text[0] | 0x20; first != 't' && first != 's' && first != 'g' {
			return false
		}
		text = bytes.TrimSuffix(text, []byte{':'})
		return slices.ContainsFunc([]string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale"},
			func(label string) bool { return len(text) == len(label) && bytes.EqualFold(text, []byte(label)) })
	}
	return false
}
