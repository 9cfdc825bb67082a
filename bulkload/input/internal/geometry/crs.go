package geometry

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// UnknownCRS stands for a system that a file declares to be unknown.
const UnknownCRS = "unknown"

var (
	// crsName matches EPSG:4326, and the URN and URL that OGC has for it.
	crsName = regexp.MustCompile(`(?i)^(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(\w+)[:/](?:[\d.]*[:/])?(\w+)$`)
	// crsAuthority matches the end of well-known text, where the code of the whole system stands.
	crsAuthority = regexp.MustCompile(`(?:AUTHORITY|ID)\["(\w+)", *"?(\w+)"?\]\s*\]$`)
)

// Code returns the authority and number of a coordinate reference system, such
// as "EPSG:32631", or "" if it has none.
func Code(crs string) string {
	var object struct {
		ID struct {
			Authority string
			Code      json.RawMessage
		}
	}
	if json.Unmarshal([]byte(crs), &object) == nil && object.ID.Authority != "" {
		return object.ID.Authority + ":" + strings.Trim(string(object.ID.Code), `"`)
	}
	for _, pattern := range []*regexp.Regexp{crsName, crsAuthority} {
		if m := pattern.FindStringSubmatch(crs); m != nil {
			return strings.ToUpper(m[1]) + ":" + m[2]
		}
	}
	return ""
}

// IsDefault reports whether crs is empty, or longitude and latitude on WGS 84.
func IsDefault(crs string) bool {
	return crs == "" || slices.Contains([]string{"OGC:CRS84", "OGC:CRS84h", "EPSG:4326", "EPSG:4979"}, Code(crs))
}

// Degrees reports whether a system is in degrees, and whether that is known.
func Degrees(crs string) (degrees, known bool) {
	return crs != "" && IsDefault(crs), crs != "" && IsDefault(crs)
}
