package export

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// A column is one way to store a part of each record in Parquet.
type column struct {
	node parquet.Node
	// value reports false if the record's value would not read back as it is.
	value func(*input.Record) (parquet.Value, bool)
}

// parquetColumns returns the columns of the id, the coordinates and the kept
// values. Where there is a choice it takes the first type that loses nothing,
// which costs a pass over the points.
func (s *Source) parquetColumns(ctx context.Context) ([]column, error) {
	choices := [][]column{{idColumn(s.Info.NextID)}}
	for axis, c := range s.Schema.Coords {
		choices = append(choices, coordinateColumns(axis, c.Kind))
	}
	for i, c := range s.Schema.Kept {
		choices = append(choices, keptColumns(i, c.Kind))
	}
	if slices.ContainsFunc(choices, func(c []column) bool { return len(c) > 1 }) {
		s.later = 1
		err := s.scanRecords(ctx, func(r *input.Record) error {
			for i, left := range choices {
				if len(left) > 1 {
					choices[i] = slices.DeleteFunc(left, func(c column) bool {
						_, fits := c.value(r)
						return !fits
					})
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		s.pass, s.later = 1, 0
	}
	for axis, c := range s.Schema.Coords {
		if c.Kind == input.Time && len(choices[1+axis]) == 1 {
			s.Warn(fmt.Sprintf("%s is written as Unix seconds, since no Parquet timestamp holds all its values exactly", c.Name))
		}
	}
	columns := make([]column, len(choices))
	for i := range columns {
		columns[i] = choices[i][0]
	}
	return columns, nil
}

// idColumn is signed where it can be, as not every engine has unsigned numbers.
func idColumn(next uint64) column {
	c := column{parquet.Int(64), func(r *input.Record) (parquet.Value, bool) { return parquet.Int64Value(int64(r.ID)), true }}
	if next > 1<<63 {
		c.node = parquet.Uint(64)
	}
	return c
}

func coordinateColumns(axis int, kind input.Kind) (choices []column) {
	if kind == input.Time {
		for _, unit := range []parquet.TimeUnit{parquet.Microsecond, parquet.Nanosecond} {
			var text []byte
			choices = append(choices, column{parquet.Timestamp(unit), func(r *input.Record) (parquet.Value, bool) {
				text = input.AppendTime(text[:0], r.Coords[axis])
				return timestamp(string(text), unit)
			}})
		}
	}
	return append(choices, doubleColumn(axis))
}

func doubleColumn(axis int) column {
	return column{parquet.Leaf(parquet.DoubleType), func(r *input.Record) (parquet.Value, bool) {
		return parquet.DoubleValue(r.Coords[axis]), true
	}}
}

// timestamp takes a time in UTC that is spelled as it would be read back.
func timestamp(text string, unit parquet.TimeUnit) (parquet.Value, bool) {
	t, err := time.Parse(time.RFC3339Nano, text)
	ticks, back := t.UnixMicro(), time.UnixMicro(t.UnixMicro())
	if unit == parquet.Nanosecond {
		ticks, back = t.UnixNano(), time.Unix(0, t.UnixNano())
	}
	return parquet.Int64Value(ticks), err == nil && back.UTC().Format(time.RFC3339Nano) == text
}

// keptColumns ends with text, which holds any value.
func keptColumns(i int, kind input.Kind) (choices []column) {
	add := func(node parquet.Node, convert func(input.Value) (parquet.Value, bool)) {
		choices = append(choices, column{parquet.Optional(node), func(r *input.Record) (parquet.Value, bool) {
			if r.Kept[i].Kind == input.Null {
				return parquet.NullValue(), true
			}
			v, fits := convert(r.Kept[i])
			return v.Level(0, 1, 0), fits
		}})
	}
	switch kind {
	case input.Integer, input.Number:
		add(parquet.Int(64), func(v input.Value) (parquet.Value, bool) { return decimal(v, 0) })
		add(parquet.Leaf(parquet.DoubleType), func(v input.Value) (parquet.Value, bool) { return double(v, "") })
		for scale := 1; scale < decimalDigits; scale++ {
			add(parquet.Decimal(scale, decimalDigits, parquet.Int64Type), func(v input.Value) (parquet.Value, bool) { return decimal(v, scale) })
		}
		// A column of 2.0 and 2.25 is of more use as numbers than as text.
		add(parquet.Leaf(parquet.DoubleType), func(v input.Value) (parquet.Value, bool) { return double(v, ".0") })
	case input.Bool:
		add(parquet.Leaf(parquet.BooleanType), func(v input.Value) (parquet.Value, bool) {
			return parquet.BooleanValue(string(v.Text) == "true"), v.Kind == input.Bool
		})
	case input.Time:
		add(parquet.Date(), func(v input.Value) (parquet.Value, bool) {
			t, err := time.Parse(time.DateOnly, string(v.Text))
			return parquet.Int32Value(int32(t.Unix() / 86400)), err == nil
		})
		add(parquet.Timestamp(parquet.Microsecond), func(v input.Value) (parquet.Value, bool) {
			return timestamp(string(v.Text), parquet.Microsecond)
		})
	}
	if kind == input.Integer || kind == input.Number || kind == input.JSON {
		add(parquet.JSON(), func(v input.Value) (parquet.Value, bool) {
			return parquet.ByteArrayValue(bytes.Clone(v.Text)), v.Kind != input.Text && v.Kind != input.Time
		})
	}
	add(parquet.String(), func(v input.Value) (parquet.Value, bool) { return parquet.ByteArrayValue(bytes.Clone(v.Text)), true })
	return choices
}

// decimalDigits is the most that Parquet allows in a decimal of 64 bits.
const decimalDigits = 18

// decimal takes a number that has just so many digits after its point.
func decimal(v input.Value, scale int) (parquet.Value, bool) {
	whole, fraction, _ := strings.Cut(string(v.Text), ".")
	n, err := strconv.ParseInt(whole+fraction, 10, 64)
	fits := err == nil && (v.Kind == input.Integer || v.Kind == input.Number) && len(fraction) == scale
	return parquet.Int64Value(n), fits && (n != 0 || whole[0] != '-') && (scale == 0 || math.Abs(float64(n)) < 1e18)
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
