package markup

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// gpxLayers are the layers of GPX's elements, as GDAL names them.
var gpxLayers = map[string]string{"wpt": "waypoints", "rte": "routes", "rtept": "route_points", "trk": "tracks", "trkpt": "track_points"}

// OpenGPX opens one layer of f. Of a track and its points, the points are meant, unless lines are.
func OpenGPX(f *stream.File, want string, lines bool) (table.Source, error) {
	d, err := survey(f, func(emit func(*feature) error) parser { return &gpx{emit: emit, lines: map[string]int{}} })
	if err != nil {
		return nil, err
	}
	i, err := layer.Choose(f, d.rank(func(name string) layer.Rank {
		if strings.HasSuffix(name, "points") == lines {
			return layer.Possible
		}
		return layer.Likely
	}), want)
	if err != nil {
		return nil, err
	}
	return d.rows(d.layers[d.names[i]]), nil
}

type gpx struct {
	emit        func(*feature) error
	line, point feature        // the track or route, and the point, that are open; without a layer if none is
	lines       map[string]int // how many tracks, and routes, have ended
}

// current returns the innermost feature that is open.
func (g *gpx) current() *feature {
	if g.point.layer != "" {
		return &g.point
	}
	return &g.line
}

func (g *gpx) enter(e *Element) error {
	switch name, parent := e.Name(), e.above(1); {
	case len(e.Path) == 1 && name != "gpx":
		return table.Errorf("this is not GPX")
	case len(e.Path) == 2 && (name == "trk" || name == "rte"):
		g.line = feature{layer: gpxLayers[name], line: e.Line, shape: shape{typ: geometry.MultiLineString}}
		if name == "rte" {
			g.line.shape.typ = geometry.LineString
		}
	case len(e.Path) == 3 && name == "trkseg" && parent == "trk":
		g.line.shape.parts, g.line.size = append(g.line.shape.parts, shape{typ: geometry.LineString}), g.line.size+64
	case isGPXPoint(e):
		g.point = feature{layer: gpxLayers[name], line: e.Line, fields: g.point.fields[:0], shape: shape{typ: geometry.Point}}
		g.point.addVertex(&g.point.shape, e.attribute("lon"), e.attribute("lat"))
		if name != "wpt" {
			g.joinLine(e)
		}
	case name == "link" && g.current().layer != "":
		g.current().set("link", e.attribute("href"), table.String)
	}
	return g.line.check()
}

func isGPXPoint(e *Element) bool {
	within := e.Path[1:]
	return slices.Equal(within, []string{"trk", "trkseg", "trkpt"}) || slices.Equal(within, []string{"wpt"}) || slices.Equal(within, []string{"rte", "rtept"})
}

// joinLine adds the point to its track or route, and says in its fields where.
func (g *gpx) joinLine(e *Element) {
	number := func(name string, n int) { g.point.set(name, strconv.Itoa(n), table.Field) }
	part, kind := &g.line.shape, strings.TrimSuffix(g.line.layer, "s")
	if i := slices.IndexFunc(g.line.fields, func(f field) bool { return f.name == "name" }); i >= 0 {
		g.point.set(kind+"_name", g.line.fields[i].text, table.String)
	}
	if number(kind+"_fid", g.lines[g.line.layer]); kind == "track" {
		number("track_seg_id", len(part.parts)-1)
		part, kind = &part.parts[len(part.parts)-1], "track_seg"
	}
	number(kind+"_point_id", len(part.vertices))
	g.line.addVertex(part, e.attribute("lon"), e.attribute("lat"))
}

func (g *gpx) leave(e *Element) (err error) {
	switch f, name := g.current(), e.Name(); {
	case f.layer == "":
	case f == &g.line && len(e.Path) == 2, isGPXPoint(e):
		f.shape.parts = slices.DeleteFunc(f.shape.parts, func(s shape) bool { return len(s.vertices) == 0 })
		g.lines[f.layer]++
		err, f.layer = g.emit(f), ""
	case e.above(1) == "link":
		f.set("link_"+name, string(e.Text), table.String)
	case slices.Contains([]string{"name", "cmt", "desc", "src", "sym", "type"}, name):
		f.set(name, string(e.Text), table.String)
	default: // also the leaves of extensions, such as a heart rate
		f.set(name, string(e.Text), table.Field)
	}
	if err != nil {
		return err
	}
	return g.current().check()
}
