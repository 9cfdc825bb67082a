package geometry

import (
	"bytes"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// cutFold drops a prefix in any letter case, and the blanks after it.
func cutFold(text []byte, prefix string) ([]byte, bool) {
	if len(text) < len(prefix) || text[0]|0x20 != prefix[0]|0x20 || !bytes.EqualFold(text[:len(prefix)], []byte(prefix)) {
		return text, false
	}
	return skipBlanks(text[len(prefix):]), true
}

func skipBlanks(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0]-'\t' <= '\r'-'\t') {
		text = text[1:]
	}
	return text
}

// cutSRID drops the "SRID=4326;" that PostGIS puts before WKT.
func cutSRID(text []byte) (srid int, rest []byte) {
	rest, ok := cutFold(text, "SRID=")
	if n, end := scalar.UintPrefix(rest, 0); ok && n < 1<<31 {
		if rest, ok = cutFold(rest[end:], ";"); ok {
			return int(n), rest
		}
	}
	return 0, text
}

var wktNames = append(typeNames[:Curve:Curve],
	"CircularString", "CompoundCurve", "CurvePolygon", "MultiCurve", "MultiSurface", "PolyhedralSurface", "TIN", "Triangle")

// cutType drops a start such as "POINT ZM", if a parenthesis or EMPTY follows.
func cutType(text []byte) (t Type, measured bool, rest []byte) {
	for i := Point; int(i) < len(wktNames); i++ {
		if rest, ok := cutFold(text, wktNames[i]); ok {
			rest, _ = cutFold(rest, "Z")
			rest, measured = cutFold(rest, "M")
			if _, isEmpty := cutFold(rest, "EMPTY"); isEmpty || bytes.HasPrefix(rest, []byte{'('}) {
				return min(i, Curve), measured, rest
			}
		}
	}
	return NoType, false, text
}

// A wktReader takes shapes from the front of well-known text. After its first
// error it has nothing left to read.
type wktReader struct {
	*Shape
	rest     []byte
	measured bool
	err      error
}

var errNoShape = table.Errorf("the value is not a geometry such as POINT (4.35 50.85)")

func (s *Shape) parseWKT(text []byte) error {
	r := wktReader{Shape: s}
	s.SRID, r.rest = cutSRID(text)
	if r.shape(0); s.Type == NoType {
		return errNoShape
	} else if len(r.rest) > 0 {
		r.want("nothing more")
	}
	return r.err
}

func (r *wktReader) fail(err error) {
	if r.rest = nil; r.err == nil {
		r.err = err
	}
}

func (r *wktReader) want(what string) {
	found := "the end"
	if len(r.rest) > 0 {
		found = table.Quote(r.rest)
	}
	r.fail(table.Errorf("%w (want %s, but found %s)", errDamaged, what, found))
}

func (r *wktReader) accept(c byte) bool {
	if len(r.rest) == 0 || r.rest[0] != c {
		return false
	}
	r.rest = skipBlanks(r.rest[1:])
	return true
}

func (r *wktReader) acceptWord(word string) (ok bool) {
	r.rest, ok = cutFold(r.rest, word)
	return ok
}

// list reads EMPTY, or items in parentheses with commas between them.
func (r *wktReader) list(item func()) {
	l := r.beginList()
	if r.acceptWord("EMPTY") {
		return
	} else if !r.accept('(') {
		r.want("an opening parenthesis")
		return
	}
	for more := true; more; more = r.accept(',') {
		r.addTo(l)
		item()
	}
	if !r.accept(')') {
		r.want("a comma or a closing parenthesis")
	}
}

// shape reads a shape that starts with its type.
func (r *wktReader) shape(depth int) {
	var t Type
	if t, r.measured, r.rest = cutType(r.rest); t == NoType || depth == table.MaxDepth {
		r.want("POLYGON or another type of shape")
		return
	}
	r.body(t, depth)
}

func (r *wktReader) body(t Type, depth int) {
	switch r.begin(t); t {
	case Point:
		r.point()
	case LineString:
		r.list(r.position)
	case Polygon:
		r.list(func() { r.list(r.position) })
	case Collection:
		r.list(func() { r.shape(depth + 1) })
	case Curve:
		r.fail(errCurve)
	default:
		r.list(func() { r.body(t.member(), depth) })
	}
}

// point reads a point, whose parentheses a multipoint may leave out.
func (r *wktReader) point() {
	if r.acceptWord("EMPTY") {
		r.noVertex()
		return
	}
	opened := r.accept('(')
	if r.position(); opened && !r.accept(')') {
		r.want("a closing parenthesis")
	}
}

func (r *wktReader) position() {
	var p [4]float64
	n, start := 0, r.rest
	for spaced := true; spaced && n < len(p) && len(r.rest) > 0 && r.rest[0] != ',' && r.rest[0] != ')'; n++ {
		x, rest, ok := cutNumber(r.rest)
		if !ok {
			break
		}
		p[n], r.rest = x, skipBlanks(rest)
		spaced = len(r.rest) < len(rest)
	}
	if n < 2 {
		r.rest = start
		r.want("a vertex such as 4.35 50.85")
	} else if !r.vertex(p[:n], r.measured) {
		r.fail(errDamaged)
	}
}

// cutNumber drops a number from text. A missing measure is written as NaN.
func cutNumber(text []byte) (x float64, rest []byte, ok bool) {
	if text[0] == '+' {
		text = text[1:]
	}
	if x, end := scalar.Prefix(text, 0, '.'); end > 0 {
		return x, text[end:], true
	}
	text = bytes.TrimPrefix(text, []byte{'-'})
	if _, ok := cutFold(text, "NaN"); ok {
		return math.NaN(), text[len("NaN"):], true
	}
	return 0, nil, false
}

// IsText reports whether text is one geometry in WKT or hexadecimal, or a
// pair of numbers in parentheses, and nothing more. A line or polygon in WKT may
// be damaged within.
func IsText(text []byte) bool {
	if _, ok := unwrap(text, '(', ')'); ok {
		return new(Shape).parsePair(text) == nil
	} else if len(text) == 0 || text[0] <= ' ' || text[0] == '{' {
		return false
	}
	_, text = cutSRID(text)
	if t, _, rest := cutType(text); !TypeOf(text).HasExtent() || t == NoType || rest[0] != '(' {
		return TypeOf(text) != NoType && new(Shape).Parse(text) == nil
	}
	depth := 0
	for i, c := range text {
		switch c {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return i == len(text)-1
			}
		}
	}
	return false
}
