package parquetrec

import (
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
		Encoding string `json:"encoding"`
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

// layOut names the table's columns, giving each geometry one for each axis.
func (s *source) layOut(geo geoMetadata) {
	for i := 0; i < len(s.entries); i++ {
		e := &s.entries[i]
		e.at = len(s.head.Columns)
		primary := e.name == geo.Primary || geo.Primary == "" && s.head.Point == nil
		if geo.isNative(e.name) && e.column.Depth() > 1 {
			i += s.layOutNative(i, primary) - 1
			continue
		}
		census, onlyPoints := s.censusWKB(i)
		if e.cellType == table.Binary && (onlyPoints && census.Seen() || primary && (e.name == geo.Primary || isGeometry(e.column))) {
			census.AddTo(&s.head, e.name, primary)
			e.axes = census.Axes()
		} else {
			s.head.Columns = append(s.head.Columns, table.Column{Name: e.name, Type: e.cellType})
		}
	}
}

// layOutNative lays out the axes that start at an entry, and returns how many.
func (s *source) layOutNative(first int, primary bool) (axes int) {
	name := s.entries[first].name
	for ; first+axes < len(s.entries) && s.entries[first+axes].name == name; axes++ {
		s.entries[first+axes].at = len(s.head.Columns) + axes
	}
	census := geometry.Census{Measured: s.entries[first+axes-1].column.Name() == "m"}
	census.Add(axes, 0, 0)
	for i := first; s.first != nil && i < len(s.first.cells); i += len(s.entries) {
		census.Add(axes, math.Float64frombits(s.first.cells[i].Bits), math.Float64frombits(s.first.cells[i+1].Bits))
	}
	census.AddTo(&s.head, name, primary)
	return axes
}

func isGeometry(column *parquet.Column) bool {
	if logical := column.Type().LogicalType(); logical != nil {
		switch logical.Value.(type) {
		case *format.GeometryType, *format.GeographyType:
			return true
		}
	}
	return false
}

// censusWKB takes an entry's first values for WKB.
func (s *source) censusWKB(entry int) (census geometry.Census, onlyPoints bool) {
	onlyPoints = true
	for i := entry; s.first != nil && i < len(s.first.cells); i += len(s.entries) {
		if cell := &s.first.cells[i]; cell.Type == table.Binary {
			point, other := geometry.ParseWKB(cell.Text)
			if onlyPoints = onlyPoints && other == ""; point.Axes > 0 {
				census.Add(point.Axes, point.Coords[0], point.Coords[1])
				census.Measured = point.Measured
			}
		}
	}
	return census, onlyPoints
}

// spread sets axes, which are cells of row, to the point in a cell of WKB.
func spread(row *table.Row, axes []table.Cell, wkb *table.Cell) {
	if clear(axes); wkb.Type == table.Null {
		return
	}
	point, other := geometry.ParseWKB(wkb.Text)
	if other != "" {
		axes[0] = table.Cell{Type: table.Shape, Text: []byte(other)}
		axes[1] = axes[0]
	}
	for i, x := range point.Coords[:min(point.Axes, len(axes))] {
		axes[i] = table.FloatCell(x)
	}
	if point.Axes > len(axes) {
		row.Extra = []byte("a further axis")
	}
}
