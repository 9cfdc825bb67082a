package geometry

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// UnknownCRS stands for a system that a file declares to be unknown.
const UnknownCRS = "unknown"

var (
	// crsName matches EPSG:4326, and the URN and URL that OGC has for it.
	crsName = regexp.MustCompile(`(?i)^(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(\w+)[:/](?:[\d.]*[:/])?(\w+)$`)
	// crsAuthority matches the end of well-known text, where the code of the whole system stands.
	crsAuthority = regexp.MustCompile(`(?:AUTHORITY|ID)\["(\w+)", *"?(\w+)"?\]\s*\]$`)
	wktName      = regexp.MustCompile(`^\s*\w+\["([^"]*)"`)
	wktWGS84     = regexp.MustCompile(`(?i)^\s*GEOGC(R)?S\["(GCS_)?WGS[ _]?(19)?84"`)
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
	return crs == "" || slices.Contains([]string{"OGC:CRS84", "OGC:CRS84h", "EPSG:4326", "EPSG:4979"}, Code(crs)) || wktWGS84.MatchString(crs)
}

// Name returns the name that the definition of a system gives it, or "".
func Name(crs string) string {
	var object struct{ Name string }
	if m := wktName.FindStringSubmatch(crs); json.Unmarshal([]byte(crs), &object) != nil && m != nil {
		return m[1]
	}
	return object.Name
}

// Same reports whether two systems are one, and whether that can be told: by their
// codes, or where one has none, as the .prj of a Shapefile does not, by their names
// or the numbers of their projections.
func Same(a, b string) (same, known bool) {
	switch {
	case a == b || IsDefault(a) && IsDefault(b):
		return true, true
	case Code(a) != "" && Code(b) != "":
		return Code(a) == Code(b), true
	case plainName(a) != "" && plainName(a) == plainName(b):
		return true, true
	case len(numbersOf(a)) > 1 && len(numbersOf(b)) > 1:
		return slices.Equal(numbersOf(a), numbersOf(b)), true
	}
	aDegrees, aKnown := Degrees(a)
	bDegrees, bKnown := Degrees(b)
	return false, aKnown && bKnown && aDegrees != bDegrees
}

// crsNumber matches the size of the earth, and each parameter of a projection.
var crsNumber = regexp.MustCompile(`(?:(?:SPHEROID|ELLIPSOID|PARAMETER)\["[^"]*",|"(?:semi_major_axis|value)":)\s*(-?[\d.]+)`)

// numbersOf returns those numbers, rounded and sorted, but for the zeros and ones
// that dialects add or leave out.
func numbersOf(crs string) (numbers []string) {
	for _, m := range crsNumber.FindAllStringSubmatch(crs, -1) {
		if x, _ := strconv.ParseFloat(m[1], 64); x != 0 && x != 1 {
			numbers = append(numbers, strconv.FormatFloat(x, 'e', 7, 64))
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// esriWords turn Esri's way of naming a system into EPSG's.
var esriWords = strings.NewReplacer("gcs_", "", "wgs_1984", "wgs84", "nad_1983", "nad83", "north_american_1983", "nad83", "etrs_1989", "etrs89",
	"web_mercator_auxiliary_sphere", "pseudomercator", "_", "", " ", "", "/", "", "-", "")

func plainName(crs string) string { return esriWords.Replace(strings.ToLower(Name(crs))) }

// Numbered returns the system that a bare number means to ArcGIS and PostGIS.
func Numbered(n int) string {
	if n >= 37000 && n < 200000 {
		return "ESRI:" + strconv.Itoa(n)
	}
	return "EPSG:" + strconv.Itoa(n)
}
