package table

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

func roleOfWord(word string) Role {
	switch word {
	case "lon", "lng", "long", "longitude", "longitud", "decimallongitude", "längengrad":
		return Lon
	case "lat", "latitude", "latitud", "decimallatitude", "breitengrad":
		return Lat
	case "x", "easting":
		return X
	case "y", "northing":
		return Y
	case "z":
		return Z
	}
	return NoRole
}

// Words splits a name into lower-case runs of letters and digits.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// RoleOf returns the role of a name such as "X", "lon_deg" or "Easting (m)".
func RoleOf(name string) Role {
	words := Words(name)
	if len(words) == 2 && slices.Contains([]string{"deg", "degrees", "dd", "wgs84", "m", "ft", "coord"}, words[1]) {
		words = words[:1]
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
		if words := Words(name); len(words) > 0 && roleOfWord(words[len(words)-1]) == role {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}
