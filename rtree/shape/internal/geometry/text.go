package geometry

import (
	"math"
	"strconv"
)

var wktNames = [...]string{"", "POINT ", "LINESTRING ", "POLYGON ", "MULTIPOINT ", "MULTILINESTRING ", "MULTIPOLYGON ", "GEOMETRYCOLLECTION "}

// AppendWKT appends g as WKT.
func (g *Geometry) AppendWKT(dst []byte) []byte {
	return g.appendParentheses(append(dst, wktNames[g.Kind]...))
}

func (g *Geometry) appendParentheses(dst []byte) []byte {
	if len(g.Vertices)+len(g.Members) == 0 {
		return append(dst, "EMPTY"...)
	}
	dst = append(dst, '(')
	for _, v := range g.Vertices {
		dst = append(appendPoint(dst, v, ' '), ", "...)
	}
	for i := range g.Members {
		if g.Kind == Collection {
			dst = append(dst, wktNames[g.Members[i].Kind]...)
		}
		dst = append(g.Members[i].appendParentheses(dst), ", "...)
	}
	return append(dst[:len(dst)-2], ')')
}

// AppendGeoJSON appends g as a GeoJSON geometry.
func (g *Geometry) AppendGeoJSON(dst []byte) []byte {
	dst = append(append(dst, `{"type":"`...), g.Kind.String()...)
	if g.Kind == Collection {
		dst = append(dst, `","geometries":`...)
	} else {
		dst = append(dst, `","coordinates":`...)
	}
	return append(g.appendArray(dst), '}')
}

func (g *Geometry) appendArray(dst []byte) []byte {
	dst = append(dst, '[')
	for _, v := range g.Vertices {
		if g.Kind == Dot {
			dst = appendPoint(dst, v, ',')
		} else {
			dst = append(appendPoint(append(dst, '['), v, ','), "],"...)
		}
	}
	for i := range g.Members {
		switch m := &g.Members[i]; {
		case g.Kind == Collection:
			dst = append(m.AppendGeoJSON(dst), ',')
		case m.Kind != Dot || len(m.Vertices) > 0: // GeoJSON has no empty position
			dst = append(m.appendArray(dst), ',')
		}
	}
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, ']')
}

func appendPoint(dst []byte, p Point, between byte) []byte {
	return appendNumber(append(appendNumber(dst, p.X), between), p.Y)
}

// appendNumber appends the fewest digits that read back as x.
func appendNumber(dst []byte, x float64) []byte {
	if size := math.Abs(x); size != 0 && size < 1e-6 || size >= 1e21 {
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}
