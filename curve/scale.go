package curve

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A ScaleMode says where the units of a [Scale] come from.
type ScaleMode uint8

// The scale modes. Their values are stored in files.
const (
	// ScaleAuto favours the place, which is the axes that say where a point is,
	// such as longitude and latitude, or x, y and z. They share one unit, and
	// other axes are cut only once the place has been cut into small cells. An
	// index finds its place from its column names; see also [Sample.SetPlace].
	//
	// Without a place it is ScaleSame, unless the range of one axis is over a
	// hundred times that of another; then it is ScaleSpread. Outliers, and axes
	// with a single value, do not count.
	ScaleAuto ScaleMode = iota
	// ScaleSame gives all axes one unit, which suits Euclidean distance.
	ScaleSame
	// ScaleSpread measures each axis by its own spread, which is its range without
	// the outliers. That suits windows over axes of unrelated units.
	ScaleSpread
	// ScaleUnits takes the units from [Scale.Units].
	ScaleUnits
)

var scaleNames = [...]string{"auto", "same", "spread"}

// A Scale gives each axis a unit. The curve's cells are equally many units long
// on every axis, and the leaves of an index take about their shape. A query reads
// the fewest leaves when it has that shape too. So a scale changes how fast an
// index answers, but never what it answers. The zero value is automatic.
type Scale struct {
	Mode ScaleMode
	// Units has the sides of a cell, one for each axis; only their ratios
	// matter. With 1, 1, 10 a step of 10 on the third axis counts as a step of 1
	// on the others. They are required with ScaleUnits and refused with
	// ScaleAuto. With the other modes they only report what [Fit] chose.
	Units []float64
}

// Validate reports whether s can be used in a number of dimensions.
func (s Scale) Validate(dims int) error {
	switch {
	case s.Mode > ScaleUnits:
		return invalid("scale mode %d", s.Mode)
	case s.Mode == ScaleAuto && len(s.Units) > 0:
		return invalid("scale: units are given, but the mode is not ScaleUnits")
	case (s.Mode == ScaleUnits || len(s.Units) > 0) && len(s.Units) != dims:
		return invalid("scale: it has %d units for %d dimensions", len(s.Units), dims)
	}
	for a, unit := range s.Units {
		if !isPositive(unit) {
			return invalid("scale: unit %d is %v; want a finite number above 0", a+1, unit)
		}
	}
	return validateDims(dims)
}

// String returns "auto", "same", "spread", or the units with commas between.
func (s Scale) String() string {
	switch {
	case s.Mode < ScaleUnits:
		return scaleNames[s.Mode]
	case s.Mode > ScaleUnits:
		return fmt.Sprintf("ScaleMode(%d)", s.Mode)
	}
	fields := make([]string, len(s.Units))
	for a, unit := range s.Units {
		fields[a] = strconv.FormatFloat(unit, 'g', -1, 64)
	}
	return strings.Join(fields, ",")
}

// MarshalText returns the same text as String.
func (s Scale) MarshalText() ([]byte, error) {
	if err := s.Validate(max(len(s.Units), 1)); err != nil {
		return nil, err
	}
	return []byte(s.String()), nil
}

// UnmarshalText accepts "auto", "same", "spread", or units such as "1,1,10".
func (s *Scale) UnmarshalText(text []byte) error {
	if mode := slices.Index(scaleNames[:], strings.ToLower(string(text))); mode >= 0 {
		*s = Scale{Mode: ScaleMode(mode)}
		return nil
	}
	parsed := Scale{Mode: ScaleUnits}
	for field := range strings.SplitSeq(string(text), ",") {
		unit, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return invalid("scale %q: want auto, same, spread, or a unit for each axis such as 1,1,10", text)
		}
		parsed.Units = append(parsed.Units, unit)
	}
	if err := parsed.Validate(len(parsed.Units)); err != nil {
		return err
	}
	*s = parsed
	return nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func isPositive(x float64) bool { return x > 0 && isFinite(x) }
