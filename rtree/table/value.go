package table

import (
	"context"
	"math"
	"strconv"
	"time"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A Value is what a row has in one kept column. The zero Value is null.
//
// Its methods read it by the type of its column, so "1,200" in a column of
// numbers is 1200. They return false for a null, and for a value that is not of
// that kind.
type Value struct {
	kind   input.Kind
	text   string
	column input.Type // zero unless the value was read from a table
}

// TextValue returns a value of text, which must be UTF-8.
func TextValue(text string) Value { return Value{kind: input.Text, text: text} }

// IntValue returns a whole number as a value.
func IntValue(n int64) Value { return Value{kind: input.Integer, text: strconv.FormatInt(n, 10)} }

// FloatValue returns a number as a value. NaN and the infinities become text.
func FloatValue(x float64) Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return TextValue(strconv.FormatFloat(x, 'g', -1, 64))
	}
	return Value{kind: input.Number, text: FormatCoordinate(input.Number, x)}
}

// TimeValue returns a time as a value, to the nanosecond and in UTC. Its year
// must be from 0 to 9999.
func TimeValue(t time.Time) Value {
	return Value{kind: input.Time, text: t.UTC().Format(time.RFC3339Nano)}
}

// BoolValue returns true or false as a value.
func BoolValue(b bool) Value { return Value{kind: input.Bool, text: strconv.FormatBool(b)} }

// IsNull reports whether there is no value. The empty text is a value.
func (v Value) IsNull() bool { return v.kind == input.Null }

// String returns the value as it was spelled. A null is the empty string.
func (v Value) String() string { return v.text }

// Float returns a number, or the Unix seconds of a time.
func (v Value) Float() (float64, bool) { return v.readBy().Number(v.stored()) }

// Int returns a whole number.
func (v Value) Int() (int64, bool) { return v.readBy().Int(v.stored()) }

// Time returns a date or time. In a column of numbers that look like Unix times,
// it reads them in the unit that their size suggests.
func (v Value) Time() (time.Time, bool) { return v.readBy().Time(v.stored()) }

// Bool returns true or false.
func (v Value) Bool() (value, ok bool) { return v.readBy().Bool(v.stored()) }

func (v Value) stored() input.Value { return input.Value{Kind: v.kind, Text: []byte(v.text)} }

// readBy returns the type of v's column, or that of a column with v alone.
func (v Value) readBy() input.Type {
	if v.column != (input.Type{}) {
		return v.column
	}
	var c input.Census
	c.Add(v.stored())
	return c.Type(nil)
}

// spelledFor returns v for a column of some type. A number or date whose meaning
// depends on the column that it came from, as 03/04/2021 does, is spelled plainly.
func (v Value) spelledFor(column input.Type) Value {
	if v.kind != input.Text || v.column == column {
		return v
	}
	switch v.column.Kind {
	case input.Time:
		if t, ok := v.Time(); ok {
			return TimeValue(t)
		}
	case input.Integer, input.Number:
		if n, ok := v.Int(); ok {
			return IntValue(n)
		} else if x, ok := v.Float(); ok {
			return FloatValue(x)
		}
	}
	return v
}

// Value returns p's value in the named kept column. p is as for [Table.Values].
func (t *Table) Value(p rtree.Point, column string) (Value, error) {
	i, v, err := t.keptValue(p, column)
	if err != nil {
		return Value{}, err
	}
	types, err := t.recentTypes()
	if err != nil {
		return Value{}, err
	}
	return Value{v.Kind, string(v.Text), types[i]}, nil
}

// Text returns a copy of p's value in the named kept column, as the input file
// spelled it. A null is the empty string. p is as for [Table.Values].
func (t *Table) Text(p rtree.Point, column string) (string, error) {
	_, v, err := t.keptValue(p, column)
	return string(v.Text), err
}

func (t *Table) keptValue(p rtree.Point, column string) (int, input.Value, error) {
	i, ok := t.keptColumn(column)
	if !ok {
		return 0, input.Value{}, noKeptColumn(t.schema, column)
	}
	var few [16]input.Value
	values, err := t.Values(few[:0], p)
	if err != nil {
		return 0, input.Value{}, err
	}
	return i, values[i], nil
}

// Values appends p's value for each kept column to dst, in the order of the
// schema. The values share the memory of p's payload, so they last as long as p.
//
// p must come from a query that reads payloads, as those with the options from
// [Table.Options] do; otherwise all its values are null.
func (t *Table) Values(dst []input.Value, p rtree.Point) ([]input.Value, error) {
	return t.schema.AppendValues(dst, &p)
}

// recentTypes returns the types as they were when the table last looked at its
// metadata. It is cheap enough to be called for each row.
func (t *Table) recentTypes() ([]input.Type, error) {
	d := t.current.Load()
	if types := d.types.Load(); types != nil {
		return *types, nil
	}
	types, err := t.types(context.Background())
	if err == nil {
		d.types.Store(&types)
	}
	return types, err
}
