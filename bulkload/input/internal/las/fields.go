package las

import (
	"math"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
)

// standardFields returns the fields of a point format, and its size.
func standardFields(format byte) (fields []packed.Field, size int) {
	add := func(kind packed.Kind, bytes int, names ...string) {
		for _, name := range names {
			fields = append(fields, packed.Field{Name: name, Kind: kind, Offset: size, Size: bytes})
			size += bytes
		}
	}
	// addBits divides a byte among fields, from its lowest bit up.
	addBits := func(widths []uint8, names ...string) {
		var shift uint8
		for i, width := range widths {
			fields = append(fields, packed.Field{Name: names[i], Kind: packed.Uint, Offset: size, Size: 1, Shift: shift, Width: width})
			shift += width
		}
		size++
	}
	is := func(formats ...byte) bool { return slices.Contains(formats, format) }

	add(packed.Int, 4, "x", "y", "z")
	add(packed.Uint, 2, "intensity")
	if format < 6 {
		addBits([]uint8{3, 3, 1, 1}, "return_number", "number_of_returns", "scan_direction_flag", "edge_of_flight_line")
		addBits([]uint8{5, 1, 1, 1}, "classification", "synthetic", "key_point", "withheld")
		add(packed.Int, 1, "scan_angle")
		add(packed.Uint, 1, "user_data")
	} else {
		addBits([]uint8{4, 4}, "return_number", "number_of_returns")
		addBits([]uint8{1, 1, 1, 1, 2, 1, 1},
			"synthetic", "key_point", "withheld", "overlap", "scanner_channel", "scan_direction_flag", "edge_of_flight_line")
		add(packed.Uint, 1, "classification", "user_data")
		add(packed.Int, 2, "scan_angle")
		fields[len(fields)-1].Scale = 0.006 // to degrees, as in the older formats
	}
	add(packed.Uint, 2, "point_source_id")
	if !is(0, 2) {
		add(packed.Float, 8, "gps_time")
	}
	if is(2, 3, 5, 7, 8, 10) {
		add(packed.Uint, 2, "red", "green", "blue")
	}
	if is(8, 10) {
		add(packed.Uint, 2, "nir")
	}
	if is(4, 5, 9, 10) {
		size += 29 // a reference to a waveform
	}
	return fields, size
}

// addExtraFields adds the fields that the file describes itself, from offset
// on. It stops at a descriptor of an unknown type; the points do not need it. If
// more bytes are described than a point has, the specification makes all the
// descriptors invalid: it then adds none, and reports false.
func addExtraFields(layout *packed.Layout, offset int, descriptors []byte) (ok bool) {
	const (
		size, atType, atOptions, atName, atNull, atScale, atBias = 192, 2, 3, 4, 40, 112, 136
		hasNull, hasScale, hasBias                               = 1 << 0, 1 << 3, 1 << 4
	)
	fields := layout.Fields
	for ; len(descriptors) >= size; descriptors = descriptors[size:] {
		d := descriptors[:size]
		code, options := int(d[atType])-1, d[atOptions]
		if code < 0 { // undocumented bytes
			offset += int(options)
			continue
		}
		// Types 1 to 10 are single numbers, and the next twenty pairs and triples.
		f := packed.Field{Kind: packed.Uint, Size: [...]int{1, 1, 2, 2, 4, 4, 8, 8, 4, 8}[code%10]}
		if code%10 >= 8 {
			f.Kind = packed.Float
		} else if code%2 == 1 {
			f.Kind = packed.Int
		}
		count := code/10 + 1
		if count > 3 {
			break
		}
		for i := range count {
			if f.Name, f.Offset = text(d[atName:atName+32]), offset; count > 1 {
				f.Name += "_" + strconv.Itoa(i+1)
			}
			// The value for "no data" is widened to eight bytes.
			if f.HasNull, f.Null = options&hasNull != 0, le.Uint64(d[atNull+8*i:]); f.Kind == packed.Float && f.Size == 4 {
				f.Null = uint64(math.Float32bits(float32(math.Float64frombits(f.Null))))
			}
			if options&hasBias != 0 {
				f.Scale, f.Bias = 1, float(d[atBias+8*i:])
			}
			if options&hasScale != 0 {
				f.Scale = float(d[atScale+8*i:])
			}
			fields = append(fields, f)
			offset += f.Size
		}
	}
	if ok = offset <= layout.Stride; ok {
		layout.Fields = fields
	}
	return ok
}
