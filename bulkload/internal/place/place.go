// Package place tells from their names which columns say where a record is.
//
// A place is two columns whose names are alike but for one spelling of east
// and one of north, as pickup_lon and pickup_lat are, or reclong and reclat.
// The package goes by names alone, so that a file and the index built from it
// always agree.
package place

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// A Place holds indexes into a list of names.
type Place struct {
	East, North int
	Height      int  // -1 if there is none
	Degrees     bool // East and North are angles; if not, they and Height share a unit
	Sky         bool // the angles are right ascension and declination
}

// Axes returns East, North and any Height.
func (p Place) Axes() []int {
	if p.Height < 0 {
		return []int{p.East, p.North}
	}
	return []int{p.East, p.North, p.Height}
}

// A family is the spellings of one kind of place.
type family struct {
	east, north  []string
	glued        bool // a spelling may be part of a longer word
	degrees, sky bool
}

var (
	longitudes = []string{"longitude", "longitud", "long", "lon", "lng", "längengrad", "долгота", "经度", "經度", "経度", "경도"}
	latitudes  = []string{"latitude", "latitud", "lat", "breitengrad", "широта", "纬度", "緯度", "위도"}

	// families are in order of preference.
	families = []family{
		{east: longitudes, north: latitudes, degrees: true},
		{
			east:    []string{"ra", "raj", "radeg", "right ascension", "rightascension"},
			north:   []string{"dec", "de", "decl", "dej", "decj", "dedeg", "decdeg", "declination"},
			degrees: true, sky: true,
		},
		{east: longitudes, north: latitudes, degrees: true, glued: true},
		{east: []string{"lo"}, north: []string{"la"}, degrees: true},
		{
			east:  []string{"x", "xcoord", "xpos", "easting", "eastings", "rechtswert"},
			north: []string{"y", "ycoord", "ypos", "northing", "northings", "hochwert"},
		},
	}

	heights = []string{"z", "zcoord", "zpos", "height", "elevation", "elev", "ele", "altitude", "alt"}

	// units are the words of a name that do not tell one place from another.
	units = []string{"deg", "degree", "degrees", "dd", "m", "ft", "metres", "meters", "n", "e", "north", "east", "x", "y"}

	// derived are the words that make a column a fact about a place, and no place.
	derived = []string{"err", "error", "sigma", "std", "sd", "unc", "uncertainty", "delta", "diff", "pm", "vel", "velocity", "speed", "acc", "accel"}
)

// Find returns the place that names most plainly hold.
func Find(names []string) (Place, bool) {
	if all := All(names); len(all) > 0 {
		return all[0], true
	}
	return Place{}, false
}

// All returns every place among names. Degrees come before x and y, plain
// names before others of their kind, and otherwise the order is that of names.
func All(names []string) (all []Place) {
	taken := map[int]bool{}
	add := func(east, north int, stem string, f family) {
		if east < 0 || north < 0 || east == north || taken[east] || taken[north] {
			return
		}
		height := slices.IndexFunc(names, func(name string) bool { return slices.Contains(stems(name, heights, false), stem) })
		if height < 0 && stem == plain {
			height = FindRole(names, Z)
		}
		if f.sky { // z is a redshift there
			height = -1
		}
		taken[east], taken[north] = true, true
		all = append(all, Place{east, north, height, f.degrees, f.sky})
	}
	add(FindRole(names, Lon), FindRole(names, Lat), plain, families[0])
	for _, f := range families {
		if !f.degrees {
			add(FindRole(names, X), FindRole(names, Y), plain, f)
		}
		for _, p := range f.pairs(names) {
			if add(p.east, p.north, p.stem, f); len(all) == mostPlaces {
				return all
			}
		}
	}
	return all
}

// mostPlaces bounds the work on a very wide table.
const mostPlaces = 16

type pair struct {
	east, north int
	stem        string
}

// pairs returns the columns of east and north that have the same stem.
func (f family) pairs(names []string) (pairs []pair) {
	norths := map[string][]int{}
	for i, name := range names {
		for _, stem := range stems(name, f.north, f.glued) {
			norths[stem] = append(norths[stem], i)
		}
	}
	for i, name := range names {
		for _, stem := range stems(name, f.east, f.glued) {
			if left := norths[stem]; len(left) > 0 {
				pairs, norths[stem] = append(pairs, pair{i, left[0], stem}), left[1:]
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(min(len(a.stem), 2), min(len(b.stem), 2)) })
	return pairs
}

// plain is the stem of a name that holds nothing but a spelling and units.
const plain = "*"

// stems returns what is left of a name when a star takes the place of one of
// the spellings, such as "pickup *" or "rec*".
func stems(name string, spellings []string, glued bool) (found []string) {
	if len(name) > longestName {
		return nil
	}
	words := Words(name)
	if slices.ContainsFunc(words, func(w string) bool { return slices.Contains(derived, w) }) {
		return nil
	}
	text := " " + strings.Join(words, " ") + " "
	for _, spelling := range spellings {
		for at := range len(text) {
			rest, ok := strings.CutPrefix(text[at:], spelling)
			if ok && (glued || !unicode.IsLetter(rune(text[at-1])) && !unicode.IsLetter(rune(rest[0]))) {
				stem := slices.DeleteFunc(strings.Fields(text[:at]+plain+rest), func(w string) bool { return slices.Contains(units, w) })
				found = append(found, strings.Join(stem, " "))
			}
		}
	}
	return found
}

// Axis returns the axis of p that a plain name such as lon, Y, dec or
// elevation stands for, or -1.
func (p Place) Axis(name string) int {
	is := func(spellings []string) bool { return slices.Contains(stems(name, spellings, false), plain) }
	for _, f := range families {
		switch role := RoleOf(name); {
		case role == Lon || role == X || is(f.east):
			return p.East
		case role == Lat || role == Y || is(f.north):
			return p.North
		}
	}
	if RoleOf(name) == Z || is(heights) {
		return p.Height
	}
	return -1
}
