package curve

import (
	"math"
	"slices"
	"strconv"
)

const (
	// autoRatio is the ratio of spreads above which axes are taken to have
	// different units, if nothing else is known about them.
	autoRatio = 100
	// placeLead is how many parts the place is cut into, along its longest axis,
	// before any other axis is cut. More would gain little for queries by place,
	// and less would cost them much; docs/block-reads.md has the figures.
	placeLead = 64
)

// resolve settles the mode of a scale and fills in its units. place is as in
// [Sample.SetPlace], or empty.
func resolve(scale Scale, bulks []bulk, place []int) Scale {
	same := Scale{ScaleSame, slices.Repeat([]float64{1}, len(bulks))}
	switch scale.Mode {
	case ScaleUnits:
		return Scale{ScaleUnits, slices.Clone(scale.Units)}
	case ScaleSame:
		return same
	case ScaleSpread:
		return bySpread(bulks)
	}
	if units := placeFirst(bulks, place); slices.Equal(units, same.Units) {
		return same
	} else if units != nil {
		return Scale{ScaleUnits, units}
	}
	if least, greatest := spreadRange(bulks); greatest > autoRatio*least {
		return bySpread(bulks)
	}
	return same
}

func bySpread(bulks []bulk) Scale {
	units := slices.Repeat([]float64{1}, len(bulks))
	if least, _ := spreadRange(bulks); least > 0 {
		for a, b := range bulks {
			units[a] = max(b.spread, least)
		}
	}
	return Scale{ScaleSpread, units}
}

// spreadRange returns the least and the greatest spread of the axes that are
// not flat, or zeros if all are.
func spreadRange(bulks []bulk) (least, greatest float64) {
	for _, b := range bulks {
		if b.spread > 0 && (least == 0 || b.spread < least) {
			least = b.spread
		}
		greatest = max(greatest, b.spread)
	}
	return least, greatest
}

// placeFirst gives the axes of the place the unit 1, and each other axis a unit
// in which it is placeLead times shorter than the place. It returns nil if there
// is no place, or all the points are in the same one.
func placeFirst(bulks []bulk, place []int) []float64 {
	if len(place) == 3 && metresOverDegrees(bulks[place[0]], bulks[place[1]], bulks[place[2]]) {
		place = place[:2]
	}
	var width float64
	for _, a := range place {
		width = max(width, bulks[a].spread)
	}
	if width == 0 {
		return nil
	}
	units := slices.Repeat([]float64{1}, len(bulks))
	for a, b := range bulks {
		if b.spread > 0 && !slices.Contains(place, a) {
			units[a] = roundUnit(b.spread / width * placeLead)
		}
	}
	return units
}

// metresOverDegrees recognizes a longitude, a latitude and a height in metres
// that go by the names x, y and z. Taken in one unit they would be a needle that
// stands well away from the origin, on a spot that could be on the globe.
func metresOverDegrees(x, y, z bulk) bool {
	onGlobe := x.low >= -180 && x.high <= 360 && y.low >= -90 && y.high <= 90
	away := max(x.low, -x.high) > x.length()/2 || max(y.low, -y.high) > y.length()/2
	return onGlobe && away && z.spread > max(x.spread, y.spread) && z.spread > autoRatio*min(x.spread, y.spread)
}

// roundUnit returns a valid unit near x, with two digits so that it prints well.
func roundUnit(x float64) float64 {
	x = min(max(x, math.SmallestNonzeroFloat64), math.MaxFloat64/2)
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64) // it is a finite number
	return x
}
