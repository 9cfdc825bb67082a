package output

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// features makes each row a GeoJSON feature that starts with a comma. The
// Writer drops the first.
func (w *Writer) features(columns []Column) *template {
	const feature, properties = ",\n" + `{"type":"Feature",`, `,"properties":{`
	var first, rest []Column
	var geometry Column
	for _, c := range columns {
		inGeometry := c.Source == FromCoords && w.Schema.Holds == rtree.HoldsPoints && slices.Contains(w.position, c.Index)
		switch {
		case c.Source == FromID:
			c.before = feature + `"id":`
			first = []Column{c}
		case c.Form == Geometry:
			geometry = c
		case !inGeometry || len(w.Select) > 0:
			rest = append(rest, c)
		}
	}
	if geometry.before = feature + `"geometry":`; len(first) > 0 {
		geometry.before = `,"geometry":`
	}
	t := withProperties(append(first, geometry), properties, rest)
	t.head, t.foot = `{"type":"FeatureCollection",`+crsMember(w.Schema.CRS)+`"features":[`, "\n]}\n"
	if !w.Counts {
		t.unmatched = withProperties(nil, feature+`"geometry":null`+properties, rest)
	}
	return t
}

// crsMember names a reference system as the GeoJSON of 2008 did, which GDAL
// still reads. Without it, readers take every position for degrees.
func crsMember(crs input.CRS) string {
	name := string(crs)
	if name == "" || crs == input.UnknownCRS || crs.IsWGS84() {
		return ""
	}
	if authority, code, ok := strings.Cut(crs.Code(), ":"); ok && !strings.HasPrefix(name, "urn:") {
		name = "urn:ogc:def:crs:" + authority + "::" + code
	}
	return `"crs":{"type":"name","properties":{"name":` + string(appendJSONString(nil, []byte(name))) + "}},"
}

// withProperties returns the template of a feature that has the first columns,
// then the text open, and then the properties.
func withProperties(first []Column, open string, properties []Column) *template {
	if len(properties) == 0 {
		return &template{columns: first, end: open + "}}"}
	}
	return &template{columns: append(first, members(slices.Clone(properties), open)...), end: "}}"}
}
