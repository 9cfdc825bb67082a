package input

import (
	"cmp"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A CRS is a coordinate reference system, which says what the numbers of a
// place mean on the earth. It is held as the file gave it: a name such as
// "urn:ogc:def:crs:EPSG::32631", a PROJJSON object (which starts with a
// brace), or well-known text. Coordinates are never converted between systems.
type CRS string

// UnknownCRS is that of a file which declares that its system is not known.
const UnknownCRS CRS = geometry.UnknownCRS

// IsWGS84 reports whether the system is longitude and latitude on WGS 84, which
// most formats assume where none is declared. The empty CRS is not.
func (c CRS) IsWGS84() bool { return c != "" && geometry.IsDefault(string(c)) }

// Degrees reports whether the system's first two axes are angles in degrees, and
// whether its text or its code tells.
func (c CRS) Degrees() (degrees, known bool) { return geometry.Degrees(string(c)) }

// Code returns the authority and number of the system, such as "EPSG:32631",
// or "" if it has none.
func (c CRS) Code() string { return geometry.Code(string(c)) }

// short returns the code of the system, or else the start of its text.
func (c CRS) short() string {
	if code := c.Code(); code != "" {
		return code
	}
	return table.Quote([]byte(cmp.Or(geometry.Name(string(c)), string(c))))
}
