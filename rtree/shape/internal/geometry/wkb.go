package geometry

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

var errWKB = errors.New("the WKB is damaged, or is not a point, line or polygon, or a collection of those")

// A Parser reads WKB in its ISO or PostGIS form, and drops heights and measures.
// It allocates no more than the bytes could hold, whatever their counts claim.
type Parser struct {
	vertices []Point
	members  []Geometry

	rest   []byte
	budget int // the members that the bytes could still hold
	bad    bool

	swapped bool // of the geometry whose header was read last
	axes    int
}

// Parse returns a geometry that is valid until the next call.
func (p *Parser) Parse(wkb []byte) (Geometry, error) {
	*p = Parser{vertices: slices.Grow(p.vertices[:0], len(wkb)/16), members: p.members[:0], rest: wkb, budget: len(wkb) / 4}
	g := p.geometry(0)
	if p.bad || len(p.rest) > 0 {
		return Geometry{}, errWKB
	}
	return g, nil
}

func (p *Parser) fail() { p.rest, p.bad = nil, true }

func (p *Parser) word() uint32 {
	if len(p.rest) < 4 {
		p.fail()
		return 0
	}
	b := p.rest
	if p.rest = b[4:]; p.swapped {
		return binary.BigEndian.Uint32(b)
	}
	return binary.LittleEndian.Uint32(b)
}

func (p *Parser) float(b []byte) float64 {
	if p.swapped {
		return math.Float64frombits(binary.BigEndian.Uint64(b))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(b))
}

func (p *Parser) header() Kind {
	const hasZ, hasM, hasSRID = 1 << 31, 1 << 30, 1 << 29
	if len(p.rest) == 0 || p.rest[0] > 1 {
		p.fail()
		return Line
	}
	p.swapped, p.rest = p.rest[0] == 0, p.rest[1:]
	word := p.word()
	if word&hasSRID != 0 {
		p.word()
	}
	code, variant := word&(hasSRID-1)%1000, word&(hasSRID-1)/1000
	if p.axes = 2; word&hasZ != 0 || variant&1 != 0 {
		p.axes++
	}
	if word&hasM != 0 || variant&2 != 0 {
		p.axes++
	}
	if variant > 3 || code == 0 || code > uint32(Collection) {
		p.fail()
		return Line
	}
	return Kind(code)
}

func (p *Parser) chain(count uint32) []Point {
	size, start := 8*p.axes, len(p.vertices)
	if uint64(count) > uint64(len(p.rest)/size) {
		p.fail()
		return nil
	}
	for range count {
		p.vertices, p.rest = append(p.vertices, Point{p.float(p.rest), p.float(p.rest[8:])}), p.rest[size:]
	}
	return slices.Clip(p.vertices[start:])
}

func (p *Parser) geometry(depth int) Geometry {
	g := Geometry{Kind: p.header()}
	if g.Kind == Dot {
		if v := p.chain(1); len(v) == 1 && !(math.IsNaN(v[0].X) && math.IsNaN(v[0].Y)) { // as an empty point is written
			g.Vertices = v
		}
		return g
	}
	count := p.word()
	if g.Kind == Line {
		g.Vertices = p.chain(count)
		return g
	}
	if uint64(count) > uint64(p.budget) || depth == MaxDepth {
		p.fail()
		return g
	}
	start, n := len(p.members), int(count)
	p.members, p.budget = slices.Grow(p.members, n)[:start+n], p.budget-n
	g.Members = slices.Clip(p.members[start:])
	for i := 0; i < n && !p.bad; i++ {
		if g.Kind == Polygon {
			g.Members[i] = Geometry{Kind: Ring, Vertices: p.chain(p.word())}
		} else if g.Members[i] = p.geometry(depth + 1); !g.Kind.Admits(g.Members[i].Kind) {
			p.fail()
		}
	}
	return g
}

// AppendWKB appends g as little-endian WKB.
func (g *Geometry) AppendWKB(dst []byte) []byte {
	order := binary.LittleEndian
	if g.Kind != Ring {
		dst = order.AppendUint32(append(dst, 1), uint32(g.Kind))
	}
	switch {
	case g.Kind != Dot:
		dst = order.AppendUint32(dst, uint32(len(g.Vertices)+len(g.Members)))
	case len(g.Vertices) == 0:
		const quietNaN = 0x7ff8 << 48
		return order.AppendUint64(order.AppendUint64(dst, quietNaN), quietNaN)
	}
	dst = slices.Grow(dst, 16*len(g.Vertices))
	for _, v := range g.Vertices {
		dst = order.AppendUint64(order.AppendUint64(dst, math.Float64bits(v.X)), math.Float64bits(v.Y))
	}
	for i := range g.Members {
		dst = g.Members[i].AppendWKB(dst)
	}
	return dst
}
