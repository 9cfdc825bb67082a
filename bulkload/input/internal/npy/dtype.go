package npy

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// addFields appends the fields of a dtype. The parts of a nested structure are
// called outer.inner, and those of an array name_1, name_2 and so on.
func addFields(l *packed.Layout, name string, dtype literal) error {
	if !dtype.group {
		return addScalar(l, name, dtype.text)
	}
	if len(dtype.items) == 0 {
		return errHeader
	}
	for _, item := range dtype.items {
		if len(item.items) < 2 {
			return errHeader
		}
		inner := item.items[0].text
		if titled := item.items[0].items; len(titled) == 2 {
			inner = titled[1].text
		}
		if name != "" {
			inner = name + "." + inner
		}
		var shape []uint64
		if len(item.items) > 2 {
			var err error
			if shape, err = parseShape(item.items[2]); err != nil {
				return err
			}
		}
		if err := addArray(l, inner, item.items[1], shape); err != nil {
			return err
		}
	}
	return nil
}

func addArray(l *packed.Layout, name string, dtype literal, shape []uint64) error {
	if len(shape) == 0 {
		return addFields(l, name, dtype)
	}
	if slices.Contains(shape, 0) {
		return table.Errorf("the array has no columns")
	}
	for i := range shape[0] { // each turn adds bytes, so the limits end the loop
		element := name
		if name != "" {
			element += "_" + strconv.FormatUint(i+1, 10)
		}
		if err := addArray(l, element, dtype, shape[1:]); err != nil {
			return err
		}
	}
	return nil
}

func parseShape(tuple literal) ([]uint64, error) {
	const maxAxes = 64 // NumPy's own limit
	if !tuple.group || len(tuple.items) > maxAxes {
		return nil, errHeader
	}
	shape := make([]uint64, len(tuple.items))
	for i, item := range tuple.items {
		var err error
		if shape[i], err = strconv.ParseUint(strings.TrimSuffix(item.text, "L"), 10, 63); err != nil {
			return nil, errHeader
		}
	}
	return shape, nil
}

// addScalar appends a field of a type such as "<f8" or "<M8[ms]".
func addScalar(l *packed.Layout, name, dtype string) error {
	unsupported := func() error {
		return table.Errorf("the NumPy type %s is not supported; convert the array with astype(float)", table.Quote([]byte(dtype)))
	}
	code, unit, _ := strings.Cut(strings.TrimLeft(dtype, "<>|="), "[")
	if code == "" {
		return errHeader
	}
	size, err := strconv.ParseUint(code[1:], 10, 24)
	if err != nil || size == 0 {
		return unsupported()
	}
	f := packed.Field{Name: name, Offset: l.Stride, Size: int(size), BigEndian: dtype[0] == '>'}
	isWord := size == 1 || size == 2 || size == 4 || size == 8
	switch {
	case code[0] == 'f' && isWord && size > 1:
		f.Kind = packed.Float
	case code[0] == 'i' && isWord, code == "m8":
		f.Kind = packed.Int
	case code[0] == 'u' && isWord:
		f.Kind = packed.Uint
	case code == "b1":
		f.Kind = packed.Bool
	case code[0] == 'S', code[0] == 'V':
		f.Kind = packed.Bytes
	case code[0] == 'U':
		f.Kind, f.Size = packed.UTF32, 4*f.Size
	case code == "M8":
		ratio, ok := map[string][2]int64{
			"W]": {7 * 86400, 1}, "D]": {86400, 1}, "h]": {3600, 1}, "m]": {60, 1},
			"s]": {1, 1}, "ms]": {1, 1e3}, "us]": {1, 1e6}, "ns]": {1, 1e9},
		}[unit]
		if !ok {
			return unsupported()
		}
		f.Kind, f.Seconds, f.PerSecond = packed.Ticks, ratio[0], ratio[1]
	default:
		return unsupported()
	}
	if code == "M8" || code == "m8" {
		f.HasNull, f.Null = true, 1<<63 // NaT
	}
	if code[0] != 'V' { // padding
		l.Fields = append(l.Fields, f)
	}
	if l.Stride += f.Size; l.Stride > table.MaxRecord || len(name) > 1<<10 {
		return table.Errorf("a record is longer than the limit of %d MiB, or a name than 1 KiB", table.MaxRecord>>20)
	}
	if len(l.Fields) > table.MaxColumns {
		return table.Errorf("%w; each row should be a point, so the array may need transposing", table.ErrColumns)
	}
	return nil
}
