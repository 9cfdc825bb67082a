package geometry

import (
	"math"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Polygons are polygons, each made of rings, each made of vertices.
type Polygons = [][][][2]float64

// Polygons returns those of a polygon, a multipolygon or a collection of them.
func (s *Shape) Polygons() (Polygons, error) {
	r := wkbReader{rest: s.WKB}
	polygons := r.polygons(nil)
	return polygons, r.err
}

func (r *wkbReader) polygons(dst Polygons) Polygons {
	switch t := r.header(); t {
	case Polygon:
		rings := make([][][2]float64, r.count(1))
		for i := range rings {
			rings[i] = make([][2]float64, r.count(1))
			for k := range rings[i] {
				p := r.position()
				rings[i][k] = [2]float64(p[:])
			}
		}
		if len(rings) > 0 {
			dst = append(dst, rings)
		}
	case MultiPolygon, Collection:
		for range r.count(1) {
			dst = r.polygons(dst)
		}
	default:
		r.fail(table.Errorf("want a polygon, but found a %q", t))
	}
	return dst
}

// AppendWKT appends the shape as well-known text, with the fewest digits that
// give its vertices back.
func (s *Shape) AppendWKT(dst []byte) []byte {
	w := wktWriter{wkbReader{rest: s.WKB}, dst}
	w.shape(true)
	return w.text
}

type wktWriter struct {
	wkbReader
	text []byte
}

func (w *wktWriter) shape(named bool) {
	t := w.header()
	if named {
		w.text = append(append(w.text, strings.ToUpper(t.String())...), ' ')
	}
	line := func() { w.list(w.count(1), w.vertex) }
	switch {
	case t == Point && math.IsNaN(math.Float64frombits(le.Uint64(w.rest))):
		w.position()
		w.list(0, nil)
	case t == Point:
		w.list(1, w.vertex)
	case t == LineString:
		line()
	case t == Polygon:
		w.list(w.count(1), line)
	default:
		w.list(w.count(1), func() { w.shape(t == Collection) })
	}
}

func (w *wktWriter) list(n int, item func()) {
	if n == 0 {
		w.text = append(w.text, "EMPTY"...)
		return
	}
	w.text = append(w.text, '(')
	for i := range n {
		if i > 0 {
			w.text = append(w.text, ", "...)
		}
		item()
	}
	w.text = append(w.text, ')')
}

func (w *wktWriter) vertex() {
	p := w.position()
	x, y := table.FloatCell(p[0]), table.FloatCell(p[1])
	w.text = y.Append(append(x.Append(w.text), ' '))
}
