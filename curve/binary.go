package curve

import (
	"encoding/binary"
	"math"
	"slices"
)

// The binary form of an Order, little-endian:
//
//	offset  size  field
//	0       1     version of the frame: 1
//	1       1     Kind
//	2       1     dimensions, d
//	3       1     ScaleMode asked for
//	4       1     ScaleMode chosen
//	5       3     zero
//	8       24·d  for each axis, three float64: unit, origin, width
//
// In this version ScaleAuto can only have chosen ScaleSame or ScaleSpread. When
// it has chosen units of its own, they are stored under ScaleSame, whose units
// are otherwise all 1. The order itself depends only on the origins and widths.
const (
	frameVersion = 1
	headerSize   = 8
	axisSize     = 24
)

// MarshalBinary returns the order in 8 + 24·Dims bytes. On any machine,
// [Order.UnmarshalBinary] makes exactly the same order from them.
func (o *Order) MarshalBinary() ([]byte, error) {
	if err := validateDims(o.Dims()); err != nil {
		return nil, err
	}
	chosen := o.resolved.Mode
	if o.asked == ScaleAuto && chosen == ScaleUnits {
		chosen = ScaleSame
	}
	data := []byte{frameVersion, byte(o.kind), byte(o.Dims()), byte(o.asked), byte(chosen), 0, 0, 0}
	for a, s := range o.spans {
		for _, x := range [...]float64{o.resolved.Units[a], s.origin, s.width} {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	return data, nil
}

// UnmarshalBinary sets o, which must not be in use, from the result of
// [Order.MarshalBinary]. After an error o is unchanged.
func (o *Order) UnmarshalBinary(data []byte) error {
	if len(data) < headerSize {
		return invalid("order: only %d bytes", len(data))
	}
	if data[0] != frameVersion || data[5]|data[6]|data[7] != 0 {
		return invalid("order: unknown header % x", data[:headerSize])
	}
	c, err := New(Kind(data[1]), int(data[2]))
	if err != nil {
		return err
	}
	if want := headerSize + axisSize*c.Dims(); len(data) != want {
		return invalid("order: %d bytes for %d dimensions; want %d", len(data), c.Dims(), want)
	}
	asked, resolved := ScaleMode(data[3]), Scale{Mode: ScaleMode(data[4])}
	chosenByAuto := resolved.Mode == ScaleSame || resolved.Mode == ScaleSpread
	if asked == ScaleAuto && !chosenByAuto || asked != ScaleAuto && asked != resolved.Mode {
		return invalid("order: scale mode %d cannot come from mode %d", resolved.Mode, asked)
	}
	spans := make([]span, c.Dims())
	for a := range spans {
		field := func(i int) float64 {
			return math.Float64frombits(binary.LittleEndian.Uint64(data[headerSize+a*axisSize+8*i:]))
		}
		s := span{origin: field(1), width: field(2)}
		if !isFinite(s.origin) || !isFinite(s.width) || s.width < minWidth(s.origin) {
			return invalid("order: axis %d has origin %v and width %v", a+1, s.origin, s.width)
		}
		spans[a], resolved.Units = s, append(resolved.Units, field(0))
	}
	if asked == ScaleAuto && resolved.Mode == ScaleSame && slices.ContainsFunc(resolved.Units, func(u float64) bool { return u != 1 }) {
		resolved.Mode = ScaleUnits
	}
	if err := resolved.Validate(c.Dims()); err != nil {
		return err
	}
	*o = *newOrder(c, asked, resolved, spans)
	return nil
}
