package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
)

// degree is the length in metres of one degree of the library's great circles.
const degree = 6371008.8 * math.Pi / 180

// roundedUp lets a point that is just the given angle away be inside a radius,
// whichever way the last bits of its distance were rounded.
const roundedUp = 1 + 1e-13

// metresIn gives the length of each unit that a radius may have.
var metresIn = map[string]float64{
	"m": 1, "km": 1000, "mi": 1609.344, "nmi": 1852,
	"deg": degree * roundedUp, "arcmin": degree / 60 * roundedUp, "arcsec": degree / 3600 * roundedUp,
}

// A radiusValue is a distance of 0 or more. With a unit, it is in metres.
type radiusValue struct {
	value *float64 // nil if the flag is not given
	unit  string
}

// length returns the distance, which is infinite if none is given.
func (r *radiusValue) length() float64 {
	if r.value == nil {
		return math.Inf(1)
	}
	return *r.value
}

func (r *radiusValue) String() string {
	if r.value == nil {
		return "" // help shows no default
	}
	return fmt.Sprint(*r.value)
}

func (r *radiusValue) UnmarshalText(text []byte) error {
	number, factor := strings.TrimSpace(string(text)), 1.0
	r.unit = strings.ToLower(number[strings.LastIndexAny(number, "0123456789. ")+1:])
	if metres, ok := metresIn[r.unit]; ok && len(r.unit) <= len(number) {
		number, factor = number[:len(number)-len(r.unit)], metres
	} else {
		r.unit = ""
	}
	x, err := input.ParseCoordinate(number)
	if err != nil || x < 0 {
		return errors.New("want a number, 0 or more; with great-circle it may end in m, km, mi, nmi, deg, arcmin or arcsec")
	}
	r.value = new(x * factor)
	return nil
}
