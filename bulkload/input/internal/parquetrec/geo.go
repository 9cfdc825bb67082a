package parquetrec

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// geoMetadata is the part of GeoParquet's "geo" key that is needed to read it.
type geoMetadata struct {
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string          `json:"encoding"`
	CRS      json.RawMessage `json:"crs"`
	Edges    string          `json:"edges"`
	Covering struct {
		BBox struct{ XMin []string } // the path to one of its bounds
	} `json:"covering"`
}

// crs returns the coordinate reference system, or "" for the default.
func (c geoColumn) crs() (crs string) {
	if string(c.CRS) == "null" {
		return geometry.UnknownCRS
	} else if json.Unmarshal(c.CRS, &crs) == nil { // the text that early versions had
		return crs
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, c.CRS) // fails only if there is none
	return compact.String()
}

// isCoveredBy reports whether the column called name only repeats the geometry's bounds.
func (c geoColumn) isCoveredBy(name string) bool {
	path := c.Covering.BBox.XMin
	return len(path) > 0 && path[0] == name
}

// layOut makes the table's columns of the file's.
func (s *source) layOut(f *stream.File, file *parquet.File, root *node) error {
	var geo geoMetadata
	if text, ok := file.Lookup("geo"); ok && json.Unmarshal([]byte(text), &geo) != nil {
		f.Note("the GeoParquet metadata is damaged, so any coordinate reference system in it is lost")
		geo = geoMetadata{} // the columns can still be read, and WKB recognised
	}
	s.head.Axes, s.head.Boxes = exported(file, "hortree.coordinates", geo), exported(file, "hortree.boxes", geo)
	if id, _ := file.Lookup("hortree.id"); file.Root().Column(id) != nil {
		s.head.ID = id
	}
	coordinates := slices.Concat(s.head.Axes, s.head.Boxes)
	for _, n := range root.children {
		name := n.column.Name()
		if len(coordinates) > 0 && (name == geo.Primary || geo.Columns[geo.Primary].isCoveredBy(name)) {
			continue // it only repeats them
		}
		e := entry{node: n}
		c := table.Column{Name: name, Type: n.cellType, Coarse: n.cellType == table.Float32 && n.cursors[0].size == 2}
		c.Single = n.cellType == table.JSON && len(n.cursors) == 1 && n.cursors[0].kind == parquet.Float
		if err := e.declareGeometry(&c, f, file, geo.Columns[name]); err != nil {
			return err
		}
		for other, g := range geo.Columns {
			c.Unkept = c.Unkept || other != name && g.isCoveredBy(name)
		}
		if slices.Contains(coordinates, name) || name == geo.Primary {
			// GeoParquet has no room for a system that is only named, nor for none at all.
			declared := geo.Columns[geo.Primary].crs()
			if own, ok := file.Lookup("hortree.crs"); (ok || len(coordinates) > 0) && (declared == "" || declared == geometry.UnknownCRS) {
				c.CRS = own
			} else if name != geo.Primary {
				c.CRS = declared
			}
		}
		if name == geo.Primary {
			s.head.Primary = name
		}
		s.entries, s.head.Columns = append(s.entries, e), append(s.head.Columns, c)
	}
	return nil
}

// exported returns the columns that a key of an exported index lists, if the
// file still has them all. They are the default again.
func exported(file *parquet.File, key string, geo geoMetadata) (names []string) {
	if text, _ := file.Lookup(key); json.Unmarshal([]byte(text), &names) != nil || len(names) > table.MaxColumns {
		return nil
	}
	for i, name := range names {
		if file.Root().Column(name) == nil || name == geo.Primary || geo.Columns[geo.Primary].isCoveredBy(name) || slices.Contains(names[:i], name) {
			return nil
		}
	}
	return names
}

// declareGeometry completes c if GeoParquet's metadata, or else Parquet's own
// type, says that the entry holds geometries.
func (e *entry) declareGeometry(c *table.Column, f *stream.File, file *parquet.File, declared geoColumn) error {
	typed := typedGeometry(file, e.column)
	encoding, edges := strings.ToLower(cmp.Or(declared.Encoding, typed.Encoding)), strings.ToLower(cmp.Or(declared.Edges, typed.Edges))
	if encoding == "" {
		return nil
	}
	c.CRS, c.Spherical = cmp.Or(declared.crs(), typed.crs()), edges != "" && edges != "planar"
	if c.Spherical && edges != "spherical" {
		f.Note("the edges of %q follow an ellipsoid, and are taken to follow a sphere", c.Name)
	}
	switch e.native = newNative(e.node, encoding); {
	case e.native != nil, encoding == "wkb" && e.cellType == table.Binary:
		c.Type, c.WKB = table.Binary, true
	case encoding != "wkt" && encoding != "wkb" && !strings.HasSuffix(encoding, "point"): // which are recognised by their values
		return fmt.Errorf("column %q is not laid out as GeoParquet's encoding %q; convert the file to WKB", c.Name, encoding)
	}
	return nil
}

// typedGeometry says, in GeoParquet's terms, what the types GEOMETRY and GEOGRAPHY do.
func typedGeometry(file *parquet.File, column *parquet.Column) (c geoColumn) {
	logical := column.Type().LogicalType()
	if logical == nil {
		return c
	}
	var crs string
	switch t := logical.Value.(type) {
	case *format.GeometryType:
		crs = t.CRS
	case *format.GeographyType:
		if crs, c.Edges = t.CRS, "spherical"; t.Algorithm != format.Spherical {
			c.Edges = "ellipsoidal"
		}
	default:
		return c
	}
	if key, ok := strings.CutPrefix(crs, "projjson:"); ok {
		crs, _ = file.Lookup(key)
	} else if code, ok := strings.CutPrefix(crs, "srid:"); ok && code == "0" {
		crs = geometry.UnknownCRS
	} else if ok {
		crs = "EPSG:" + code
	}
	c.Encoding = "wkb"
	c.CRS, _ = json.Marshal(crs) // a string always marshals
	return c
}
