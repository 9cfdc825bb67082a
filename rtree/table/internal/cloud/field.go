package cloud

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

var le = binary.LittleEndian

// A value is a cell as a number.
type value struct {
	x        float64
	whole    uint64 // in two's complement, if isWhole. It may have more digits than x
	isWhole  bool
	isNull   bool
	isNumber bool
}

func valueOf(c *output.Column, cell *output.Cell) (v value) {
	switch {
	case cell.IsNull() || c.Form == output.Spelled && input.IsMissing(cell.Value):
		return value{x: math.NaN(), isNull: true}
	case c.Form == output.Whole:
		return value{x: float64(cell.Bits), whole: cell.Bits, isWhole: true, isNumber: true}
	case cell.Kind == input.Bool:
		if v.isNumber = true; string(cell.Text) == "true" {
			v.x = 1
		}
	case cell.Kind == input.Text && c.Type.Kind == input.Text: // such as the code 007
		return v
	default:
		v.x, v.isNumber = c.Number(cell)
	}
	if math.Abs(v.x) < 1<<53 {
		v.whole, v.isWhole = uint64(int64(v.x)), v.x == math.Trunc(v.x)
	} else if n, err := strconv.ParseInt(string(cell.Text), 10, 64); err == nil {
		v.whole, v.isWhole = uint64(n), true
	} else if n, err := strconv.ParseUint(string(cell.Text), 10, 64); err == nil {
		v.whole, v.isWhole = n, true
	}
	return v
}

// A kind is a type of binary number. The codes are those of LAS's extra bytes.
type kind uint8

const (
	u8 kind = iota + 1
	i8
	u16
	i16
	u32
	i32
	u64
	i64
	f32
	f64
)

func (k kind) size() int { return [...]int{0, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8}[k] }

// A field is a way to store a column in a record.
type field struct {
	kind   kind
	offset int
	// shift and width, if width is set, select bits of a byte.
	shift, width int
	// If scale is set, the value is the stored number times scale plus bias.
	scale, bias float64
	// null is the bits that stand for no value, if hasNull.
	null    uint64
	hasNull bool

	// In LAS a field is the standard one of a name, or else has a descriptor if the scan had one.
	standard   string
	descriptor []byte
}

// encode returns the bits of v, and reports whether they read back as v.
func (f *field) encode(v value) (bits uint64, fits bool) {
	switch {
	case v.isNull:
		return f.null, f.hasNull
	case !v.isNumber:
		return 0, false
	case f.scale != 0:
		exact := (v.x - f.bias) / f.scale
		if v = (value{x: exact}); f.kind < f32 {
			v.x = math.Round(exact)
			v.whole, v.isWhole = uint64(int64(v.x)), math.Abs(v.x-exact) < 1e-3 && math.Abs(v.x) < 1<<63
		} else if f.kind == f32 {
			v.x = float64(float32(exact))
		}
	}
	width := 8 * f.kind.size()
	if f.width > 0 {
		width = f.width
	}
	switch {
	case f.kind == f64:
		return math.Float64bits(v.x), !v.isWhole || math.Abs(v.x) < 1<<53
	case f.kind == f32: // which is kept in the fewest digits that tell it from its neighbours
		var room [32]byte
		short, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], float64(float32(v.x)), 'g', -1, 32)), 64)
		return uint64(math.Float32bits(float32(v.x))), short == v.x || float64(float32(v.x)) == v.x
	case f.kind%2 == 0:
		return v.whole, v.isWhole && int64(v.whole)<<(64-width)>>(64-width) == int64(v.whole) && v.x < 0 == (int64(v.whole) < 0)
	}
	return v.whole, v.isWhole && v.x >= 0 && v.whole>>width == 0
}

// put stores bits in a record in which the field is zero.
func (f *field) put(record []byte, bits uint64) {
	for i := range f.kind.size() {
		record[f.offset+i] |= byte(bits>>(8*i)) << f.shift
	}
}

// plainFields returns a field of each kind, and then a double, whose null is NaN.
func plainFields(kinds ...kind) (fields []field) {
	for _, k := range kinds {
		fields = append(fields, field{kind: k})
	}
	return append(fields, field{kind: f64, null: math.Float64bits(math.NaN()), hasNull: true})
}
