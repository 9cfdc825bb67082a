package export

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// geoMetadata is the value of GeoParquet's "geo" key.
type geoMetadata struct {
	Version string               `json:"version"`
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string          `json:"encoding"`
	Types    []string        `json:"geometry_types"`
	CRS      json.RawMessage `json:"crs,omitempty"`
	Bounds   []float64       `json:"bbox,omitempty"`
	Covering struct {
		Box map[string][2]string `json:"bbox"`
	} `json:"covering"`
}

// A geometryCensus sums up the geometries of a column.
type geometryCensus struct {
	low, high [3]float64
	codes     []uint32
}

func (g *geometryCensus) add(cell *output.Cell) {
	for axis := range g.low {
		low, high := cell.Range(axis)
		if g.codes != nil {
			low, high = min(low, g.low[axis]), max(high, g.high[axis])
		}
		g.low[axis], g.high[axis] = low, high
	}
	if _, code := cell.WKB(); !slices.Contains(g.codes, code) {
		g.codes = append(g.codes, code)
	}
}

var typeNames = map[uint32]string{
	1: "Point", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon", 7: "GeometryCollection",
	1 + output.WKBHeight: "Point Z",
}

func (g *geometryCensus) describe() geoColumn {
	about, axes := geoColumn{Encoding: "WKB", Types: []string{}}, 2
	for _, code := range slices.Sorted(slices.Values(g.codes)) {
		if code > output.WKBHeight {
			axes = 3
		}
		about.Types, about.Bounds = append(about.Types, typeNames[code]), slices.Concat(g.low[:axes], g.high[:axes])
	}
	return about
}

// describeGeometry makes a layout GeoParquet 1.1, if it has a geometry. That is
// WKB, which every reader knows.
func (l *layout) describeGeometry(s *output.Sheet, surveys []survey) {
	i := slices.IndexFunc(s.Columns, func(c output.Column) bool { return c.Form == output.Geometry })
	if i < 0 {
		return
	}
	name, about := s.Columns[i].Name, surveys[i].geometries.describe()
	about.CRS, about.Covering.Box = geoCRS(s), l.addCovering(i, surveys[i].optional)
	text, _ := json.Marshal(geoMetadata{"1.1.0", name, map[string]geoColumn{name: about}}) // the numbers are finite, and the CRS is valid
	l.describe("geo", string(text))
	l.options = append(l.options, parquet.SkipPageBounds(name))
}

// addCovering adds the column by which readers skip row groups, since the bounds
// of WKB's bytes say nothing of space. It returns the path to each side.
func (l *layout) addCovering(geometry int, optional bool) map[string][2]string {
	name := schema.Distinct([]string{"bbox"}, nil, l.root.names...)[0]
	box, paths := orderedGroup{Group: parquet.Group{}}, map[string][2]string{}
	for i, side := range []string{"xmin", "ymin", "xmax", "ymax"} {
		l.leaves = append(l.leaves, leaf{cell: geometry, optional: optional, convert: func(c *output.Cell) (parquet.Value, bool) {
			low, high := c.Range(i % 2)
			return parquet.DoubleValue([...]float64{low, high}[i/2]), true
		}})
		box.add(side, unsizedNode{doubleNode}, false)
		paths[side] = [2]string{name, side}
	}
	l.root.add(name, box, optional) // which is null as a whole
	return paths
}

// geoCRS returns PROJJSON, or null for a system that is unknown, or nothing for
// longitude and latitude on WGS 84, which is GeoParquet's default.
func geoCRS(s *output.Sheet) json.RawMessage {
	crs, place := s.Schema.CRS, s.Schema.Place()
	switch {
	case strings.HasPrefix(string(crs), "{") && json.Valid([]byte(crs)):
		return json.RawMessage(crs)
	case crs == input.UnknownCRS:
	case crs != "" && crs.IsWGS84():
		return nil
	case crs != "":
		s.Warnf("GeoParquet needs a coordinate reference system in full, as PROJJSON, and the index has it only as %s; "+
			"other programs will call it unknown until you assign it there", cmp.Or(crs.Code(), "other text"))
	case place.Degrees && !place.Sky:
		return nil
	default:
		s.Warn("the coordinates are not named as longitude and latitude, so their reference system is written as unknown")
	}
	return json.RawMessage("null")
}
