package markup

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A feature is one row of a layer.
type feature struct {
	layer  string
	line   int64
	fields []field
	shape  shape
	size   int // about the bytes that it takes
	bad    error
}

type field struct {
	name, text string
	typ        table.Type // String, or Field if it might be a number
}

// set adds a field, unless it is empty. A name that has another value already gets a number.
func (f *feature) set(name, text string, typ table.Type) {
	if text = strings.TrimSpace(text); text == "" {
		return
	}
	unique, repeats := name, 1
	for _, other := range f.fields {
		if other.name == unique && other.text == text {
			return
		} else if other.name == unique {
			repeats++
			unique = name + "_" + strconv.Itoa(repeats)
		}
	}
	f.fields, f.size = append(f.fields, field{unique, text, typ}), f.size+len(name)+len(text)
}

// addVertex adds a longitude, a latitude and perhaps a height to s, a part of the feature.
func (f *feature) addVertex(s *shape, numbers ...string) {
	var v [3]float64
	ok := len(numbers) == 2 || len(numbers) == 3
	for i := 0; ok && i < len(numbers); i++ {
		var err error
		v[i], err = strconv.ParseFloat(strings.TrimSpace(numbers[i]), 64)
		ok = err == nil
	}
	if !ok && f.bad == nil {
		f.bad = table.Errorf("%s is not a longitude and a latitude", table.Quote([]byte(strings.Join(numbers, ","))))
	}
	if f.size += 24; f.size <= maxFeature {
		s.vertices = append(s.vertices, v)
	}
}

// check holds a feature that is being read to the limits.
func (f *feature) check() error {
	if len(f.fields) >= table.MaxColumns {
		return table.AtLine(f.line, table.ErrColumns)
	} else if f.size > maxFeature {
		return table.AtLine(f.line, table.Errorf("the feature is larger than the limit of %d MiB", maxFeature>>20))
	}
	return nil
}

// A shape has vertices, or else parts. The parts of a polygon are its rings.
type shape struct {
	typ      geometry.Type // 0 for none
	vertices [][3]float64
	parts    []shape
}

func (s *shape) hasHeights() bool {
	return slices.ContainsFunc(s.vertices, func(v [3]float64) bool { return v[2] != 0 }) ||
		slices.ContainsFunc(s.parts, func(part shape) bool { return part.hasHeights() })
}

// appendWKB appends the shape. dims is geometry.WithZ or 0.
func (s *shape) appendWKB(dst []byte, dims geometry.Type) []byte {
	if dst = geometry.AppendType(dst, s.typ+dims); s.typ <= geometry.LineString {
		return s.appendVertices(dst, dims)
	}
	dst = geometry.AppendCount(dst, len(s.parts))
	for _, part := range s.parts {
		if s.typ == geometry.Polygon {
			dst = part.appendVertices(dst, dims)
		} else {
			dst = part.appendWKB(dst, dims)
		}
	}
	return dst
}

func (s *shape) appendVertices(dst []byte, dims geometry.Type) []byte {
	if s.typ != geometry.Point {
		dst = geometry.AppendCount(dst, len(s.vertices))
	}
	for _, v := range s.vertices {
		if dst = geometry.AppendNumber(geometry.AppendNumber(dst, v[0]), v[1]); dims == geometry.WithZ {
			dst = geometry.AppendNumber(dst, v[2])
		}
	}
	return dst
}

// A parser gives emit the features that a walk passes. They last only during that call.
type parser interface {
	enter(e *Element) error
	leave(e *Element) error
}

// A document is a file that can be walked any number of times.
type document struct {
	file      *stream.File
	content   *io.SectionReader
	newParser func(emit func(*feature) error) parser

	names  []string // of the layers, as they first appear
	layers map[string]*outline
	all    outline
}

// An outline is what the features of a layer have between them.
type outline struct {
	columns []table.Column
	at      map[string]int
	dims    geometry.Type
}

// add takes in a feature, and returns about the bytes by which the outline has grown.
func (o *outline) add(f *feature) (grown int) {
	if o.at == nil {
		o.at, grown = map[string]int{}, len(f.layer)+256
	}
	for _, c := range f.fields {
		if _, ok := o.at[c.name]; !ok {
			o.at[c.name], o.columns = len(o.columns), append(o.columns, table.Column{Name: c.name})
			grown += len(c.name) + 128
		}
	}
	if o.dims == 0 && f.shape.hasHeights() {
		o.dims = geometry.WithZ
	}
	return grown
}

// survey walks f for its layers.
func survey(f *stream.File, newParser func(emit func(*feature) error) parser) (*document, error) {
	const maxOutlines = 16 << 20
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	d, size := &document{file: f, content: content, newParser: newParser, layers: map[string]*outline{}}, 0
	err = d.walk(func(f *feature) error {
		if d.layers[f.layer] == nil {
			d.layers[f.layer], d.names = new(outline), append(d.names, f.layer)
		}
		if size += d.layers[f.layer].add(f) + d.all.add(f); size > maxOutlines {
			return table.Errorf("the names of the layers and columns take more than the limit of %d MiB", maxOutlines>>20)
		} else if len(d.all.columns) >= table.MaxColumns {
			return table.ErrColumns
		}
		return nil
	})
	return d, err
}

func (d *document) walk(emit func(*feature) error) error {
	p := d.newParser(emit)
	return Walk(io.NewSectionReader(d.content, 0, d.content.Size()), d.file.Decoded(), p.enter, p.leave)
}

// rank returns the layers, each with the rank that its name is given.
func (d *document) rank(of func(name string) layer.Rank) (layers []layer.Layer) {
	for _, name := range d.names {
		layers = append(layers, layer.Layer{Name: name, Rank: of(name)})
	}
	return layers
}

var errEnough = errors.New("no more rows are wanted")

// rows returns the features of the layer with the outline o. Those of all
// layers have a last column, folder, that names theirs.
func (d *document) rows(o *outline) table.Source {
	head := table.Head{Columns: slices.Clone(o.columns), Sparse: true}
	if o == &d.all {
		head.Columns = append(head.Columns, table.Column{Name: "folder", Type: table.String})
	}
	head.AddGeometry("OGC:CRS84")
	return d.file.Rows(head, func(add func(*table.Row) bool) error {
		cells := make([]table.Cell, len(head.Columns))
		var encoded []byte
		return d.walk(func(f *feature) error {
			if o != &d.all && o != d.layers[f.layer] {
				return nil
			}
			clear(cells)
			for _, c := range f.fields {
				cells[o.at[c.name]] = table.Cell{Type: c.typ, Text: []byte(c.text)}
			}
			if o == &d.all {
				cells[len(o.columns)] = table.Cell{Type: table.String, Text: []byte(f.layer)}
			}
			if f.shape.typ != 0 {
				encoded = f.shape.appendWKB(encoded[:0], o.dims)
				cells[len(cells)-1] = table.Cell{Type: table.Binary, Text: encoded}
			}
			if !add(&table.Row{Cells: cells, Line: f.line, Bad: f.bad}) {
				return errEnough
			}
			return nil
		})
	})
}
