package parquetrec

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// geoMetadata is the part of GeoParquet's "geo" key that locates points.
type geoMetadata struct {
	Primary string `json:"primary_column"`
	Columns map[string]struct {
		Encoding string          `json:"encoding"`
		CRS      json.RawMessage `json:"crs"`
		Covering struct {
			BBox struct{ XMin []string } // the path to one of its bounds
		} `json:"covering"`
	} `json:"columns"`
}

func readGeo(file *parquet.File) (geo geoMetadata) {
	if text, ok := file.Lookup("geo"); ok && json.Unmarshal([]byte(text), &geo) != nil {
		return geoMetadata{} // the columns can still be read, and WKB recognised
	}
	return geo
}

// isNative reports whether a column is a struct of x, y and perhaps z.
func (g geoMetadata) isNative(name string) bool {
	return strings.EqualFold(g.Columns[name].Encoding, "point")
}

// isPrimary reports whether a column is the primary geometry, or its bounds.
func (g geoMetadata) isPrimary(name string) bool {
	bound := g.Columns[g.Primary].Covering.BBox.XMin
	return name == g.Primary || len(bound) > 0 && name == bound[0]
}

// crs returns the coordinate reference system of a geometry, or "".
func (g geoMetadata) crs(name string) (crs string) {
	raw := g.Columns[name].CRS
	if json.Unmarshal(raw, &crs) == nil { // null, or the text that early versions had
		return crs
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, raw) // fails only if there is none
	return compact.String()
}

// layOut names the table's columns, giving each geometry one for each axis.
func (s *source) layOut(file *parquet.File, geo geoMetadata) {
	for i := 0; i < len(s.entries); i++ {
		e := &s.entries[i]
		e.at = len(s.head.Columns)
		primary := e.name == geo.Primary || geo.Primary == "" && s.head.Point == nil
		if geo.isNative(e.name) && e.column.Depth() > 1 {
			i += s.layOutNative(i, primary, geo.crs(e.name)) - 1
			continue
		}
		census, onlyPoints := s.censusWKB(i)
		crs, isGeometry := declaredCRS(file, e.column)
		census.CRS = cmp.Or(geo.crs(e.name), crs, census.CRS)
		if e.cellType == table.Binary && (onlyPoints && census.Seen() || primary && (e.name == geo.Primary || isGeometry)) {
			census.AddTo(&s.head, e.name, primary)
			e.axes = census.Axes()
		} else {
			s.head.Columns = append(s.head.Columns, table.Column{Name: e.name, Type: e.cellType, Coarse: e.cellType == table.Float32 && e.cursors[0].size == 2})
		}
	}
}

// layOutNative lays out the axes that start at an entry, and returns how many.
func (s *source) layOutNative(first int, primary bool, crs string) (axes int) {
	name := s.entries[first].name
	for ; first+axes < len(s.entries) && s.entries[first+axes].name == name; axes++ {
		s.entries[first+axes].at = len(s.head.Columns) + axes
	}
	census := geometry.Census{Measured: s.entries[first+axes-1].column.Name() == "m", CRS: crs}
	census.Add(axes, 0, 0)
	for i := first; s.first != nil && i < len(s.first.cells); i += len(s.entries) {
		census.Add(axes, math.Float64frombits(s.first.cells[i].Bits), math.Float64frombits(s.first.cells[i+1].Bits))
	}
	census.AddTo(&s.head, name, primary)
	return axes
}

// declaredCRS reports whether a column has Parquet's own type for geometries,
// and returns the coordinate reference system that the type gives.
func declaredCRS(file *parquet.File, column *parquet.Column) (crs string, isGeometry bool) {
	logical := column.Type().LogicalType()
	if logical == nil {
		return "", false
	}
	switch t := logical.Value.(type) {
	case *format.GeometryType:
		crs = t.CRS
	case *format.GeographyType:
		crs = t.CRS
	default:
		return "", false
	}
	if key, ok := strings.CutPrefix(crs, "projjson:"); ok {
		crs, _ = file.Lookup(key)
	} else if code, ok := strings.CutPrefix(crs, "srid:"); ok {
		crs = "EPSG:" + code
	}
	return crs, true
}

// censusWKB takes an entry's first values for WKB. A column of multipoints is
// a geometry only where the file says so.
func (s *source) censusWKB(entry int) (census geometry.Census, onlyPoints bool) {
	onlyPoints = true
	var shape geometry.Shape
	for i := entry; s.first != nil && i < len(s.first.cells); i += len(s.entries) {
		if cell := &s.first.cells[i]; cell.Type == table.Binary {
			isWKB := len(cell.Text) > 0 && cell.Text[0] <= 1 && shape.Parse(cell.Text) == nil
			if onlyPoints = onlyPoints && isWKB && shape.IsPoints() && len(shape.Coords) <= shape.Axes; isWKB {
				census.AddShape(&shape)
			}
		}
	}
	return census, onlyPoints
}
