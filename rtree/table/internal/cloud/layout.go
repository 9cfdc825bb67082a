package cloud

import (
	"bytes"
	"math"
	"slices"
	"strings"
)

// standardFields returns the attributes of one of the point formats 0 to 3 or 6
// to 8, by the names that package input gives them, and the size of its record.
func standardFields(format byte) (fields []field, size int) {
	bit := 8 * 12 // past the position
	add := func(k kind, width int, names string) {
		for name := range strings.FieldsSeq(names) {
			fields = append(fields, field{standard: name, kind: k, offset: bit / 8, shift: bit % 8, width: width, hasNull: true})
			bit += width
		}
	}
	if add(u16, 16, "intensity"); format < 6 {
		add(u8, 3, "return_number number_of_returns")
		add(u8, 1, "scan_direction_flag edge_of_flight_line")
		add(u8, 5, "classification")
		add(u8, 1, "synthetic key_point withheld")
		add(i8, 8, "scan_angle")
		add(u8, 8, "user_data")
	} else {
		add(u8, 4, "return_number number_of_returns")
		add(u8, 1, "synthetic key_point withheld overlap")
		add(u8, 2, "scanner_channel")
		add(u8, 1, "scan_direction_flag edge_of_flight_line")
		add(u8, 8, "classification user_data")
		add(i16, 16, "scan_angle")
		fields[len(fields)-1].scale = 0.006
	}
	if add(u16, 16, "point_source_id"); format != 0 && format != 2 {
		add(f64, 64, "gps_time")
	}
	if format != 0 && format != 1 && format != 6 {
		add(u16, 16, "red green blue")
	}
	if format == 8 {
		add(u16, 16, "nir")
	}
	return fields, bit / 8
}

// isCalled reports whether a column's name is that of a standard field, also as PDAL spells it.
func isCalled(name, standard string) bool {
	return strings.EqualFold(strings.ReplaceAll(name, "_", ""), strings.ReplaceAll(standard, "_", ""))
}

// The descriptor of a field of extra bytes.
const (
	atKind, atOptions, atName, atNull, atLeast, atScale, atBias = 2, 3, 4, 40, 64, 112, 136
	hasNull, hasScale, hasBias                                  = 1 << 0, 1 << 3, 1 << 4
	nameSize, descriptorSize                                    = 32, 192
)

// extraFields returns, by name, the single numbers that descriptors describe.
func extraFields(descriptors []byte) map[string]field {
	fields := map[string]field{}
	for d := range slices.Chunk(descriptors, descriptorSize) {
		if len(d) < descriptorSize || kind(d[atKind]) < u8 || kind(d[atKind]) > f64 {
			continue
		}
		d = slices.Clone(d)
		// The least and greatest values were those of the whole scan.
		d[atOptions] &= hasNull | hasScale | hasBias
		clear(d[atLeast:atScale])
		f := field{kind: kind(d[atKind]), descriptor: d, hasNull: d[atOptions]&hasNull != 0, null: le.Uint64(d[atNull:])}
		if f.kind == f32 { // its null is widened to eight bytes
			f.null = uint64(math.Float32bits(float32(float(d[atNull:]))))
		}
		if d[atOptions]&hasBias != 0 {
			f.scale, f.bias = 1, float(d[atBias:])
		}
		if d[atOptions]&hasScale != 0 {
			f.scale = float(d[atScale:])
		}
		fields[text(d[atName:][:nameSize])] = f
	}
	return fields
}

// describe returns the descriptor of a field of extra bytes.
func (f *field) describe(name string) []byte {
	if f.descriptor != nil {
		return f.descriptor
	}
	d := make([]byte, descriptorSize)
	d[atKind] = byte(f.kind)
	copy(d[atName:][:nameSize], name)
	if f.hasNull {
		d[atOptions] = hasNull
		le.PutUint64(d[atNull:], f.null)
	}
	return d
}

func float(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }

func text(padded []byte) string {
	name, _, _ := bytes.Cut(padded, []byte{0})
	return string(name)
}
