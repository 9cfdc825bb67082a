package export

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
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

// addGeometry makes a layout GeoParquet 1.1. It adds the place as WKB, which
// every reader knows. Since the bounds of WKB's bytes say nothing of space, it
// also adds the covering column by which readers skip row groups.
func (s *Source) addGeometry(l *layout) error {
	axes, err := s.Schema.Position(s.Warn)
	if err != nil {
		return fmt.Errorf("%w: GeoParquet %w", rtree.ErrInvalid, err)
	}
	names := schema.Distinct([]string{"geometry", "bbox"}, nil, l.root.names...)
	about := geoColumn{Encoding: "WKB", Types: []string{"Point"}, CRS: s.geoCRS()}
	if len(axes) == 3 {
		about.Types[0] = "Point Z"
	}
	if s.Info.Points > 0 {
		for _, corner := range [][]float64{s.Info.Min, s.Info.Max} {
			for _, axis := range axes {
				about.Bounds = append(about.Bounds, corner[axis])
			}
		}
	}
	l.add(names[0], wkbColumn(axes))

	box := orderedGroup{Group: parquet.Group{}}
	about.Covering.Box = map[string][2]string{}
	for i, side := range []string{"xmin", "ymin", "xmax", "ymax"} {
		c := doubleColumn(axes[i%2])
		box.add(side, c.node)
		l.leaves, about.Covering.Box[side] = append(l.leaves, c), [2]string{names[1], side}
	}
	l.root.add(names[1], box)

	geo, err := json.Marshal(geoMetadata{"1.1.0", names[0], map[string]geoColumn{names[0]: about}})
	l.options = append(l.options, parquet.KeyValueMetadata("geo", string(geo)), parquet.SkipPageBounds(names[0]))
	return err
}

// geoCRS returns PROJJSON, or null for a system that is unknown, or nothing for
// longitude and latitude on WGS 84, which is GeoParquet's default.
func (s *Source) geoCRS() json.RawMessage {
	crs, place := s.Schema.CRS, s.Schema.Place()
	switch {
	case strings.HasPrefix(string(crs), "{") && json.Valid([]byte(crs)):
		return json.RawMessage(crs)
	case crs != "":
		s.Warn(fmt.Sprintf("GeoParquet needs a coordinate reference system in full, as PROJJSON, and the index has it only as %s; "+
			"other programs will call it unknown until you assign it there", cmp.Or(crs.Code(), "other text")))
	case place.Degrees && !place.Sky:
		return nil
	default:
		s.Warn("the coordinates are not named as longitude and latitude, so their reference system is written as unknown")
	}
	return json.RawMessage("null")
}

func wkbColumn(axes []int) column {
	const littleEndian, point, pointZ = 1, 1, 1001
	kind := uint32(point)
	if len(axes) == 3 {
		kind = pointZ
	}
	return column{parquet.Leaf(parquet.ByteArrayType), func(r *input.Record) (parquet.Value, bool) {
		wkb := binary.LittleEndian.AppendUint32(append(make([]byte, 0, 5+8*len(axes)), littleEndian), kind)
		for _, axis := range axes {
			wkb = binary.LittleEndian.AppendUint64(wkb, math.Float64bits(r.Coords[axis]))
		}
		return parquet.ByteArrayValue(wkb), true
	}}
}
