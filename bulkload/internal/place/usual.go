package place

import (
	"slices"
	"strings"
	"unicode"
)

// A Role is the meaning that a column's name usually has.
type Role uint8

// The roles.
const (
	NoRole Role = iota
	Lon
	Lat
	X
	Y
	Z
)

// longestName bounds the work on a field that is plainly no name.
const longestName = 64

func roleOfWord(word string) Role {
	switch word {
	case "lon", "lng", "long", "longitude", "longitud", "decimallongitude", "längengrad":
		return Lon
	case "lat", "latitude", "latitud", "decimallatitude", "breitengrad":
		return Lat
	case "x", "xcoord", "easting":
		return X
	case "y", "ycoord", "northing":
		return Y
	case "z", "zcoord":
		return Z
	}
	return NoRole
}

// Words splits a name such as stop_lat or stopLat into lower-case words.
func Words(name string) []string {
	var spaced []rune
	afterLower := false
	for _, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if afterLower && unicode.IsUpper(r) {
			spaced = append(spaced, ' ')
		}
		spaced, afterLower = append(spaced, unicode.ToLower(r)), unicode.IsLower(r)
	}
	return strings.Fields(string(spaced))
}

// RoleOf returns the role of a name such as "X", "lon_deg", "POINT_X" or
// "Easting (m)".
func RoleOf(name string) Role {
	if len(name) > longestName {
		return NoRole
	}
	words := Words(name)
	if len(words) == 2 && slices.Contains([]string{"deg", "degrees", "dd", "wgs84", "m", "ft", "coord", "coordinate", "pos"}, words[1]) {
		words = words[:1]
	} else if len(words) == 2 && slices.Contains([]string{"coord", "point", "pos", "position"}, words[0]) {
		words = words[1:]
	}
	return roleOfWord(strings.Join(words, ""))
}

// FindRole returns the index of the first name with the role, or -1. Failing
// that, longitude and latitude may be the last word of a name, as in
// stop_lat, provided that only one name is like that.
func FindRole(names []string, role Role) int {
	found := slices.IndexFunc(names, func(name string) bool { return RoleOf(name) == role })
	if found >= 0 || role != Lon && role != Lat {
		return found
	}
	for i, name := range names {
		if words := Words(name[max(0, len(name)-longestName):]); len(words) > 0 && roleOfWord(words[len(words)-1]) == role {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}

// Usual returns the indexes of longitude and latitude, or else of x, y and any
// z, or nil. It accepts fewer names than [Find]: only those that leave so
// little doubt that a table's other numbers need not become axes.
func Usual(names []string) []int {
	if axes := []int{FindRole(names, Lon), FindRole(names, Lat)}; !slices.Contains(axes, -1) {
		return axes
	}
	axes := []int{FindRole(names, X), FindRole(names, Y), FindRole(names, Z)}
	switch slices.Index(axes, -1) {
	case -1:
		return axes
	case 2:
		return axes[:2]
	}
	return nil
}
