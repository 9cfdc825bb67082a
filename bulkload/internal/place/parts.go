package place

import (
	"regexp"
	"slices"
	"strings"
)

// part matches the words of a name for one piece of an angle.
var part = regexp.MustCompile(`^(ns|ew)$|(lat|latitude|lon|long|longitude) (d|m|s|min|minutes|sec|seconds|dir|direction|hem|hemi|hemisphere|ref|ns|ew)$`)

// Parts returns the columns that seem to hold further pieces of the angles of p,
// as lat_min and lat_dir do beside lat_deg.
func Parts(names []string, p Place) (parts []int) {
	isBox := slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(strings.ToLower(name), "max") })
	for i, name := range names {
		if p.Degrees && i != p.East && i != p.North && len(name) <= longestName {
			if text := strings.Join(Words(name), " "); part.MatchString(text) && (!isBox || !strings.HasSuffix(text, "min")) {
				parts = append(parts, i)
			}
		}
	}
	return parts
}
