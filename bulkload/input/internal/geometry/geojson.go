package geometry

import (
	"bytes"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// TypeNamed returns the type that GeoJSON calls name, in any letter case.
func TypeNamed(name []byte) Type {
	for t := Point; t < Curve; t++ {
		if len(name) == len(t.String()) && bytes.EqualFold(name, []byte(t.String())) {
			return t
		}
	}
	return NoType
}

func typeOfJSON(text []byte) Type { return TypeNamed(typeName(jsonscan.Scanner{Text: text})) }

// typeName looks ahead for the type of the object that comes next.
func typeName(s jsonscan.Scanner) []byte {
	for key := range s.Keys {
		if string(key) == "type" && s.Peek() == '"' {
			return s.String()
		}
		s.Skip()
	}
	return nil
}

// A jsonReader reads the geometries of GeoJSON.
type jsonReader struct {
	jsonscan.Scanner
	shape   *Shape
	depth   int // of collections
	numbers [MaxAxes]float64
}

func (s *Shape) parseJSON(text []byte) error {
	r := jsonReader{Scanner: jsonscan.Scanner{Text: text}, shape: s}
	if r.object(); r.Peek() != 0 {
		r.Fail("nothing after the geometry")
	}
	return r.Err
}

func (r *jsonReader) damaged(why string) { r.Stop(table.Errorf("%w (%s)", errDamaged, why)) }

func (r *jsonReader) object() {
	if r.Peek() != '{' {
		r.damaged("a part is not an object")
		return
	}
	name := typeName(r.Scanner)
	t, content := TypeNamed(name), "coordinates"
	switch {
	case name == nil:
		r.Stop(table.Errorf("the geometry has no type, or is not valid GeoJSON"))
	case t == NoType:
		r.Stop(table.Errorf("want a geometry, but found a %s", table.Quote(name)))
	case t == Collection:
		content = "geometries"
	}
	r.shape.begin(t)
	found := false
	for key := range r.Keys {
		switch {
		case string(key) != content:
			r.Skip()
		case found:
			r.damaged("it has " + content + " twice")
		default:
			r.body(t)
			found = true
		}
	}
	if !found {
		r.damaged("it has no " + content)
	}
}

func (r *jsonReader) body(t Type) {
	switch t {
	case Point:
		r.position(true)
	case LineString:
		r.line()
	case Polygon:
		r.list(r.line)
	case Collection:
		if r.depth++; r.depth == table.MaxDepth {
			r.Stop(jsonscan.ErrDepth)
		}
		r.list(r.object)
		r.depth--
	default:
		r.list(func() {
			r.shape.begin(t.member())
			r.body(t.member())
		})
	}
}

func (r *jsonReader) line() { r.list(func() { r.position(false) }) }

// opens reports whether an array comes next. It takes null for an empty one.
func (r *jsonReader) opens() bool {
	c := r.Peek()
	if c != '[' && string(r.Skip()) != "null" {
		r.damaged("its coordinates are not nested as its type says")
	}
	return c == '['
}

func (r *jsonReader) list(item func()) {
	if l := r.shape.beginList(); r.opens() {
		for range r.Items {
			r.shape.addTo(l)
			item()
		}
	}
}

func (r *jsonReader) position(mayBeEmpty bool) {
	p := r.numbers[:0]
	if r.opens() {
		for range r.Items {
			if len(p) == MaxAxes {
				r.Stop(ErrAxes)
				return
			}
			p = append(p, r.number())
		}
	}
	switch {
	case len(p) == 0 && mayBeEmpty:
		r.shape.noVertex()
	case len(p) < 2:
		r.damaged("a position has fewer than two numbers")
	case !r.shape.vertex(p, false):
		r.damaged("its points have different numbers of axes")
	}
}

// number also takes one in quotes, and null or NaN for a missing one.
func (r *jsonReader) number() float64 {
	r.Peek()
	if x, end := scalar.Prefix(r.Text, r.At, '.'); end > r.At {
		r.At = end
		return x
	}
	text := bytes.Trim(r.Skip(), `"`)
	if x, end := scalar.Prefix(text, 0, '.'); end > 0 && end == len(text) {
		return x
	} else if string(text) != "null" && string(text) != "NaN" {
		r.damaged("its coordinates have " + table.Quote(text) + " in place of a number")
	}
	return math.NaN()
}
