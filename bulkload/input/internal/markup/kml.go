package markup

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// OpenKML opens the placemarks of one folder of f, or of the layer "all".
func OpenKML(f *stream.File, want string) (table.Source, error) {
	var first *kml
	d, err := survey(f, func(emit func(*feature) error) parser {
		k := &kml{emit: emit, folders: []string{"Document"}, texts: map[string]bool{}}
		first = cmp.Or(first, k)
		return k
	})
	if err != nil {
		return nil, err
	}
	if first.links > 0 && len(d.names) == 0 {
		return nil, table.Errorf("the KML has no placemarks, only network links, which are not followed; name the file that one leads to")
	} else if first.links > 0 {
		f.Note("network links are not followed: %d", first.links)
	}
	layers := d.rank(func(string) layer.Rank { return layer.Likely })
	if len(layers) > 1 || len(layers) == 1 && want == "all" {
		layers = append(layers, layer.Layer{Name: "all", Rank: layer.Possible})
	}
	switch i, err := layer.Choose(f, layers, want); {
	case err != nil:
		return nil, err
	case i == len(d.names):
		return d.rows(&d.all), nil
	default:
		return d.rows(d.layers[d.names[i]]), nil
	}
}

// kmlShapes are the elements that are geometries.
var kmlShapes = map[string]geometry.Type{
	"Point": geometry.Point, "LineString": geometry.LineString, "LinearRing": geometry.LineString, "Track": geometry.LineString,
	"Polygon": geometry.Polygon, "MultiGeometry": geometry.Collection, "MultiTrack": geometry.Collection,
}

type kml struct {
	emit    func(*feature) error
	folders []string        // the names of those that are open
	texts   map[string]bool // the fields that a schema declares to be text
	links   int

	mark  feature
	depth int     // of the placemark that is open, or 0
	open  []shape // the geometries within it that are
	key   string  // of the data that was last entered
}

func isFolder(name string) bool { return name == "Folder" || name == "Document" }

func (k *kml) enter(e *Element) error {
	switch name := e.Name(); {
	case k.depth > 0 && kmlShapes[name] != 0:
		k.open, k.mark.size = append(k.open, shape{typ: kmlShapes[name]}), k.mark.size+64
	case k.depth > 0 && (name == "Data" || name == "SimpleData"):
		k.key = e.attribute("name")
	case k.depth > 0:
	case name == "Placemark":
		k.depth, k.mark = len(e.Path), feature{layer: k.folders[len(k.folders)-1], line: e.Line, fields: k.mark.fields[:0]}
		k.mark.set("placemark_id", e.attribute("id"), table.String)
	case isFolder(name):
		k.folders = append(k.folders, k.folders[len(k.folders)-1])
	case name == "SimpleField" && len(k.texts) < table.MaxColumns:
		k.texts[e.attribute("name")] = strings.HasSuffix(e.attribute("type"), "string")
	case name == "NetworkLink":
		k.links++
	}
	return nil
}

func (k *kml) leave(e *Element) error {
	switch name := e.Name(); {
	case k.depth == len(e.Path):
		k.depth = 0
		return k.emit(&k.mark)
	case k.depth > 0 && len(k.open) > 0:
		k.leaveInShape(e)
	case k.depth > 0:
		k.leaveField(e)
	case isFolder(name):
		k.folders = k.folders[:len(k.folders)-1]
	case name == "name" && isFolder(e.above(1)) && len(bytes.TrimSpace(e.Text)) > 0:
		k.folders[len(k.folders)-1] = string(bytes.TrimSpace(e.Text))
	}
	return k.mark.check()
}

// leaveField takes what a placemark says of the thing, and not of how to draw it.
func (k *kml) leaveField(e *Element) {
	name, typ := e.Name(), table.Field
	switch parent, top := e.above(1), e.Path[k.depth]; {
	case name == "SimpleData" || name == "value" && parent == "Data":
		if name = k.key; k.texts[name] {
			typ = table.String
		}
	case parent == "TimeStamp" && top == parent:
		name = "timestamp"
	case top == "ExtendedData" && parent != "Data", top == "TimeSpan":
	case top != name, slices.Contains([]string{"styleUrl", "visibility", "open", "Snippet", "snippet", "balloonVisibility"}, name):
		return
	case slices.Contains([]string{"name", "description", "address", "phoneNumber"}, name):
		typ = table.String
	}
	k.mark.set(name, string(e.Text), typ)
}

// looseComma matches the blanks that real files have, and the standard forbids, within a vertex.
var looseComma = regexp.MustCompile(`\s+,\s*|,\s+`)

func (k *kml) leaveInShape(e *Element) {
	s := &k.open[len(k.open)-1]
	switch name := e.Name(); {
	case name == "coord":
		k.mark.addVertex(s, strings.Fields(string(e.Text[:min(len(e.Text), 256)]))...)
	case name == "coordinates":
		for vertex := range strings.FieldsSeq(looseComma.ReplaceAllLiteralString(string(e.Text), ",")) {
			k.mark.addVertex(s, strings.SplitN(strings.TrimSuffix(vertex, ","), ",", 4)...)
		}
	case kmlShapes[name] != 0:
		k.open = k.open[:len(k.open)-1]
		k.place(*s, e.above(1) == "outerBoundaryIs")
	}
}

// place puts a geometry that has ended into the one around it.
func (k *kml) place(s shape, isOutline bool) {
	switch {
	case s.typ == geometry.Point && len(s.vertices) == 0:
		return
	case s.typ == geometry.Point && len(s.vertices) > 1:
		k.mark.bad = cmp.Or(k.mark.bad, table.Errorf("a point has %d vertices", len(s.vertices)))
		return
	case s.typ == geometry.Collection && len(s.parts) > 0:
		if t := s.parts[0].typ; t <= geometry.Polygon && !slices.ContainsFunc(s.parts, func(part shape) bool { return part.typ != t }) {
			s.typ = t.Multiple()
		}
	}
	if len(k.open) == 0 {
		if k.mark.shape.typ != 0 { // more than the one that the standard allows
			k.mark.bad = cmp.Or(k.mark.bad, table.Errorf("a placemark has several geometries, and no MultiGeometry round them"))
		}
		k.mark.shape = s
		return
	}
	switch outer := &k.open[len(k.open)-1]; {
	case outer.typ < geometry.Polygon || outer.typ == geometry.Polygon && s.typ != geometry.LineString:
		k.mark.bad = cmp.Or(k.mark.bad, table.Errorf("a geometry lies within one that cannot hold it"))
	case isOutline:
		outer.parts = append(outer.parts, s)
		outer.parts[0], outer.parts[len(outer.parts)-1] = s, outer.parts[0]
	default:
		outer.parts = append(outer.parts, s)
	}
}
