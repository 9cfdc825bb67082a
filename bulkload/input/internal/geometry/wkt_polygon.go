package geometry

import (
	"bytes"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A wktReader takes polygons from the front of well-known text. After its first
// error it has nothing left to read.
type wktReader struct {
	rest    []byte
	numbers []float64
	err     error
}

func parsePolygonsWKT(text []byte) (Polygons, error) {
	var r wktReader
	_, r.rest = cutSRID(text)
	polygons := r.shape(nil, 0)
	if len(r.rest) > 0 {
		r.want("nothing more")
	}
	return polygons, r.err
}

func (r *wktReader) fail(err error) {
	if r.err == nil {
		r.rest, r.err = nil, err
	}
}

func (r *wktReader) want(what string) {
	found := "the end"
	if len(r.rest) > 0 {
		found = table.Quote(r.rest)
	}
	r.fail(table.Errorf("the geometry is damaged (want %s, but found %s)", what, found))
}

func (r *wktReader) accept(token string) (ok bool) {
	r.rest, ok = cutFold(r.rest, token)
	return ok
}

// list reads EMPTY, or items in parentheses with commas between them.
func (r *wktReader) list(item func()) {
	if r.accept("EMPTY") {
		return
	} else if !r.accept("(") {
		r.want("an opening parenthesis")
		return
	}
	for more := true; more; more = r.accept(",") {
		item()
	}
	if !r.accept(")") {
		r.want("a comma or a closing parenthesis")
	}
}

// shape appends the polygons of the shape that comes next.
func (r *wktReader) shape(dst Polygons, depth int) Polygons {
	var name string
	switch name, _, r.rest = cutType(r.rest); {
	case name == types[polygon]:
		dst = r.polygon(dst)
	case name == types[multiPolygon]:
		r.list(func() { dst = r.polygon(dst) })
	case name == "" || depth == table.MaxDepth:
		r.want("POLYGON or MULTIPOLYGON")
	case name == types[collection]:
		r.list(func() { dst = r.shape(dst, depth+1) })
	default:
		r.fail(NotPolygon(name))
	}
	return dst
}

func (r *wktReader) polygon(dst Polygons) Polygons {
	var rings [][][2]float64
	r.list(func() {
		var ring [][2]float64
		r.list(func() { ring = append(ring, r.vertex()) })
		rings = append(rings, ring)
	})
	if len(rings) > 0 {
		dst = append(dst, rings)
	}
	return dst
}

func (r *wktReader) vertex() [2]float64 {
	end := bytes.IndexAny(r.rest, ",)")
	if end < 0 {
		end = len(r.rest)
	}
	var ok bool
	if r.numbers, ok = appendNumbers(r.numbers[:0], bytes.TrimSpace(r.rest[:end]), ' '); !ok || len(r.numbers) < 2 || len(r.numbers) > 4 {
		r.want("a vertex such as 4.35 50.85")
		return [2]float64{}
	}
	r.rest = r.rest[end:]
	return [2]float64(r.numbers)
}
