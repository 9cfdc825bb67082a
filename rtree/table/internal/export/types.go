package export

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// A converter stores a cell that is not null. It reports false if the value
// does not fit. Its result may share the cell's memory.
type converter func(*output.Cell) (parquet.Value, bool)

// A columnType is one way to store a column in Parquet.
type columnType struct {
	node    parquet.Node
	convert converter
	// text marks the types that hold values as they are spelled, and nanos the
	// timestamps that Spark refuses.
	text, nanos bool
}

var (
	doubleNode = parquet.Leaf(parquet.DoubleType)

	// Signed comes first, as not every engine has unsigned numbers.
	wholeTypes = []columnType{
		{node: parquet.Int(64), convert: func(c *output.Cell) (parquet.Value, bool) { return parquet.Int64Value(int64(c.Bits)), c.Bits < 1<<63 }},
		{node: parquet.Uint(64), convert: func(c *output.Cell) (parquet.Value, bool) { return parquet.Int64Value(int64(c.Bits)), true }},
	}
	floatType = columnType{node: doubleNode, convert: func(c *output.Cell) (parquet.Value, bool) { return parquet.DoubleValue(c.Float()), true }}
	textType  = columnType{node: parquet.String(), text: true, convert: func(c *output.Cell) (parquet.Value, bool) {
		return parquet.ByteArrayValue(c.Text), true
	}}
	wkbType = columnType{node: parquet.Leaf(parquet.ByteArrayType), convert: func(c *output.Cell) (parquet.Value, bool) {
		wkb, _ := c.WKB()
		return parquet.ByteArrayValue(wkb), true
	}}
	jsonType = columnType{node: parquet.JSON(), text: true, convert: func(c *output.Cell) (parquet.Value, bool) {
		return parquet.ByteArrayValue(c.Text), c.Kind != input.Text && c.Kind != input.Time
	}}
)

// typesOf returns the types that a column may get, the best first. Any value
// that is still of use fits the last.
func typesOf(s *output.Sheet, c *output.Column) []columnType {
	switch {
	case c.Form == output.Whole && s.Export:
		return wholeTypes[s.LastID>>63:][:1]
	case c.Form == output.Whole:
		return wholeTypes
	case c.Form == output.Geometry:
		return []columnType{wkbType}
	case c.Form == output.Float && c.Kind == input.Time:
		var text []byte
		return append(timestampTypes(s, func(c *output.Cell) (time.Time, bool) {
			text = input.AppendTime(text[:0], c.Float())
			return exactTime(text)
		}), floatType)
	case c.Form == output.Float:
		return []columnType{floatType}
	case c.Source == output.FromID || c.Source == output.FromQuery:
		return []columnType{textType}
	case s.Typed && c.Type.Err() == nil:
		return decidedTypes(s, c.Type)
	}
	return spelledTypes(c.Kind)
}

// timestampTypes returns microseconds and nanoseconds, or just the first if
// times are to be cut to that.
func timestampTypes(s *output.Sheet, read func(*output.Cell) (time.Time, bool)) []columnType {
	micros := columnType{node: parquet.Timestamp(parquet.Microsecond), convert: func(c *output.Cell) (parquet.Value, bool) {
		t, ok := read(c)
		return parquet.Int64Value(t.UnixMicro()), ok && (s.Microseconds || t.Nanosecond()%1000 == 0)
	}}
	if s.Microseconds {
		return []columnType{micros}
	}
	return []columnType{micros, {node: parquet.Timestamp(parquet.Nanosecond), nanos: true, convert: func(c *output.Cell) (parquet.Value, bool) {
		t, ok := read(c)
		return parquet.Int64Value(t.UnixNano()), ok && time.Unix(0, t.UnixNano()).Equal(t)
	}}}
}

// exactTime takes a time in UTC that is spelled as it would be read back.
func exactTime(text []byte) (t time.Time, ok bool) {
	var room [40]byte
	err := t.UnmarshalText(text)
	return t, err == nil && bytes.Equal(t.UTC().AppendFormat(room[:0], time.RFC3339Nano), text)
}

func dateValue(t time.Time) parquet.Value { return parquet.Int32Value(int32(t.Unix() / 86400)) }

// decidedTypes store values by their column's type, however they are spelled.
func decidedTypes(s *output.Sheet, t input.Type) []columnType {
	switch {
	case t.Kind == input.Integer && !t.Wide:
		return []columnType{{node: parquet.Int(64), convert: func(c *output.Cell) (parquet.Value, bool) {
			n, ok := t.Int(c.Value)
			return parquet.Int64Value(n), ok
		}}}
	case t.Kind == input.Integer: // a DOUBLE would round them
		return []columnType{{node: parquet.Uint(64), convert: func(c *output.Cell) (parquet.Value, bool) {
			n, err := strconv.ParseUint(string(c.Text), 10, 64)
			return parquet.Int64Value(int64(n)), err == nil
		}}, textType}
	case t.Kind == input.Number:
		return []columnType{{node: doubleNode, convert: func(c *output.Cell) (parquet.Value, bool) {
			x, ok := t.Number(c.Value)
			return parquet.DoubleValue(x), ok
		}}}
	case t.Kind == input.Time && t.Dates:
		return []columnType{{node: parquet.Date(), convert: func(c *output.Cell) (parquet.Value, bool) {
			day, ok := t.Time(c.Value)
			return dateValue(day), ok && day.Unix()%86400 == 0 && day.Nanosecond() == 0
		}}}
	case t.Kind == input.Time:
		return timestampTypes(s, func(c *output.Cell) (time.Time, bool) { return t.Time(c.Value) })
	case t.Kind == input.Bool:
		return []columnType{{node: parquet.Leaf(parquet.BooleanType), convert: func(c *output.Cell) (parquet.Value, bool) {
			b, ok := t.Bool(c.Value)
			return parquet.BooleanValue(b), ok
		}}}
	case t.Kind == input.JSON:
		return []columnType{jsonType, textType}
	}
	return []columnType{textType}
}

// spelledTypes take only values that would read back as they are spelled.
func spelledTypes(kind input.Kind) (types []columnType) {
	add := func(node parquet.Node, convert converter) {
		types = append(types, columnType{node: node, convert: convert})
	}
	switch kind {
	case input.Integer, input.Number:
		add(parquet.Int(64), func(c *output.Cell) (parquet.Value, bool) { return decimal(c.Value, 0) })
		add(doubleNode, func(c *output.Cell) (parquet.Value, bool) { return double(c.Value, "") })
		for scale := 1; scale < decimalDigits; scale++ {
			add(parquet.Decimal(scale, decimalDigits, parquet.Int64Type), func(c *output.Cell) (parquet.Value, bool) { return decimal(c.Value, scale) })
		}
		// A column of 2.0 and 2.25 is of more use as numbers than as text.
		add(doubleNode, func(c *output.Cell) (parquet.Value, bool) { return double(c.Value, ".0") })
		types = append(types, jsonType)
	case input.JSON:
		types = append(types, jsonType)
	case input.Bool:
		add(parquet.Leaf(parquet.BooleanType), func(c *output.Cell) (parquet.Value, bool) {
			return parquet.BooleanValue(string(c.Text) == "true"), c.Kind == input.Bool
		})
	case input.Time:
		add(parquet.Date(), func(c *output.Cell) (parquet.Value, bool) {
			day, err := time.Parse(time.DateOnly, string(c.Text))
			return dateValue(day), err == nil
		})
		add(parquet.Timestamp(parquet.Microsecond), func(c *output.Cell) (parquet.Value, bool) {
			t, ok := exactTime(c.Text)
			return parquet.Int64Value(t.UnixMicro()), ok && t.Nanosecond()%1000 == 0
		})
	}
	return append(types, textType)
}

// decimalDigits is the most that Parquet allows in a decimal of 64 bits.
const decimalDigits = 18

// decimal takes a number that has just so many digits after its point.
func decimal(v input.Value, scale int) (parquet.Value, bool) {
	whole, fraction, _ := bytes.Cut(v.Text, []byte("."))
	if v.Kind != input.Integer && v.Kind != input.Number || len(fraction) != scale {
		return parquet.Value{}, false
	}
	n, err := strconv.ParseInt(string(whole)+string(fraction), 10, 64)
	return parquet.Int64Value(n), err == nil && (n != 0 || whole[0] != '-') && (scale == 0 || math.Abs(float64(n)) < 1e18)
}

// double takes the shortest spelling of a float64, perhaps with the suffix.
func double(v input.Value, suffix string) (parquet.Value, bool) {
	x, err := strconv.ParseFloat(string(v.Text), 64)
	var room [32]byte
	fits := err == nil && (v.Kind == input.Integer || v.Kind == input.Number)
	// Programs differ on when to use an exponent, but not on the digits.
	return parquet.DoubleValue(x), fits && (bytes.Equal(output.AppendNumber(room[:0], x), bytes.TrimSuffix(v.Text, []byte(suffix))) ||
		suffix != "" && bytes.Equal(strconv.AppendFloat(room[:0], x, 'e', -1, 64), v.Text))
}
