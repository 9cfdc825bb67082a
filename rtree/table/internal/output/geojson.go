package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// features makes each row a GeoJSON feature that starts with a comma. The
// Writer drops the first.
func (w *Writer) features(columns []column) (template, error) {
	axes, err := w.schema.Position(w.options.Warn)
	if err != nil {
		return template{}, fmt.Errorf("%w: GeoJSON %w", rtree.ErrInvalid, err)
	}
	const feature = ",\n" + `{"type":"Feature",`
	located := []column{{source: fromID, before: feature + `"id":`}}
	before := `,"geometry":{"type":"Point","coordinates":[`
	for _, axis := range axes {
		located = append(located, column{source: fromCoords, index: axis, kind: input.Number, before: before})
		before = ","
	}
	properties := slices.DeleteFunc(columns, func(c column) bool {
		return c.source == fromID || c.source == fromCoords && slices.Contains(axes, c.index)
	})
	t := withProperties(located, `]},"properties":{`, properties)
	t.head, t.foot = `{"type":"FeatureCollection",`+crsMember(w.schema.CRS)+`"features":[`, "\n]}\n"
	t.unmatched = new(withProperties(nil, feature+`"geometry":null,"properties":{`, properties))
	return t, nil
}

// crsMember names a reference system as the GeoJSON of 2008 did, which GDAL
// still reads. Without it, readers take every position for degrees.
func crsMember(crs input.CRS) string {
	name := string(crs)
	if name == "" {
		return ""
	}
	if authority, code, ok := strings.Cut(crs.Code(), ":"); ok && !strings.HasPrefix(name, "urn:") {
		name = "urn:ogc:def:crs:" + authority + "::" + code
	}
	return `"crs":{"type":"name","properties":{"name":` + string(appendJSONString(nil, []byte(name))) + "}},"
}

// withProperties returns the template of a feature that has the first columns,
// then the text open, and then the properties.
func withProperties(first []column, open string, properties []column) template {
	if len(properties) == 0 {
		return template{columns: first, end: open + "}}"}
	}
	return template{columns: append(first, members(slices.Clone(properties), open)...), end: "}}"}
}
