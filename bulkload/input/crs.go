package input

import (
	"encoding/json"
	"regexp"
	"strings"
)

// A CRS is a coordinate reference system, which says what the numbers of a
// place mean on the earth. It is held as the file gave it: a name such as
// "urn:ogc:def:crs:EPSG::32631", a PROJJSON object (which starts with a
// brace), or well-known text. Coordinates are never converted between systems.
type CRS string

var (
	// crsName matches EPSG:4326, and the URN and URL that OGC has for it.
	crsName = regexp.MustCompile(`(?i)^(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(\w+)[:/](?:[\d.]*[:/])?(\w+)$`)
	// crsAuthority matches the end of well-known text, where the code of the whole system stands.
	crsAuthority = regexp.MustCompile(`(?:AUTHORITY|ID)\["(\w+)", *"?(\w+)"?\]\s*\]$`)
)

// Code returns the authority and number of the system, such as "EPSG:32631",
// or "" if it has none.
func (c CRS) Code() string {
	var object struct {
		ID struct {
			Authority string
			Code      json.RawMessage
		}
	}
	if json.Unmarshal([]byte(c), &object) == nil && object.ID.Authority != "" {
		return object.ID.Authority + ":" + strings.Trim(string(object.ID.Code), `"`)
	}
	for _, pattern := range []*regexp.Regexp{crsName, crsAuthority} {
		if m := pattern.FindStringSubmatch(string(c)); m != nil {
			return strings.ToUpper(m[1]) + ":" + m[2]
		}
	}
	return ""
}
