package table

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// degree is the length in metres of one degree of [rtree.GreatCircle].
const degree = 6371008.8 * math.Pi / 180

// roundedUp lets a point that is just the given angle away be inside a radius,
// whichever way the last bits of its distance were rounded.
const roundedUp = 1 + 1e-13

var metresIn = map[string]float64{
	"m": 1, "km": 1000, "mi": 1609.344, "nmi": 1852,
	"deg": degree * roundedUp, "arcmin": degree / 60 * roundedUp, "arcsec": degree / 3600 * roundedUp,
}

// A Length is a distance of 0 or more. As text it is like 2.5 or 25km.
type Length struct {
	Value float64
	// Unit is empty for the unit of the metric. With [rtree.GreatCircle], whose
	// unit is the metre, it may also be m, km, mi, nmi, deg, arcmin or arcsec.
	Unit string
}

var errLength = errors.New("want a number, 0 or more; with great-circle it may end in m, km, mi, nmi, deg, arcmin or arcsec")

// String returns the text that UnmarshalText reads.
func (l Length) String() string { return fmt.Sprint(l.Value) + l.Unit }

// UnmarshalText reads a number, and the unit that may follow it.
func (l *Length) UnmarshalText(text []byte) error {
	number := strings.ToLower(strings.TrimSpace(string(text)))
	unit := number[strings.LastIndexAny(number, "0123456789. ")+1:]
	if metresIn[unit] == 0 {
		unit = ""
	}
	x, err := input.ParseCoordinate(strings.TrimSuffix(number, unit))
	if err != nil || x < 0 {
		return refuse("%w", errLength)
	}
	*l = Length{x, unit}
	return nil
}

// in returns the length in the unit of a metric. A nil length is infinite.
func (l *Length) in(metric rtree.Metric) (float64, error) {
	switch {
	case l == nil:
		return math.Inf(1), nil
	case !(l.Value >= 0) || l.Unit != "" && metresIn[l.Unit] == 0:
		return 0, refuse("the distance %v: %w", l, errLength)
	case l.Unit == "":
		return l.Value, nil
	case metric != rtree.GreatCircle:
		return 0, refuse("a distance in %s needs %v great-circle; the other metrics measure in the units of the axes", l.Unit, optionMetric)
	}
	return l.Value * metresIn[l.Unit], nil
}
