package parquetrec

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// maxNative limits the WKB of one geometry, as a page does where that is stored.
const maxNative = 256 << 20

// nativeLevels has GeoParquet's native encodings, each with what its lists hold
// from the outside in: a geometry of a type, or 0 for a ring or a bare vertex.
var nativeLevels = map[string][]geometry.Type{
	"point":           {geometry.Point},
	"linestring":      {geometry.LineString, 0},
	"polygon":         {geometry.Polygon, 0, 0},
	"multipoint":      {geometry.MultiPoint, geometry.Point},
	"multilinestring": {geometry.MultiLineString, geometry.LineString, 0},
	"multipolygon":    {geometry.MultiPolygon, geometry.Polygon, 0, 0},
}

// A native column is lists within lists, around a struct of x, y and perhaps z and m.
type native struct {
	levels []geometry.Type
	nodes  []*node // for each level
	axes   []*node // in the order of WKB
	dims   geometry.Type
}

// newNative returns nil if n is not laid out as the encoding asks.
func newNative(n *node, encoding string) *native {
	g := &native{levels: nativeLevels[strings.TrimPrefix(strings.ToLower(encoding), "geoarrow.")], nodes: []*node{n}}
	for range len(g.levels) - 1 {
		if !n.bare || !n.children[0].bare {
			return nil
		}
		n = n.children[0].children[0]
		g.nodes = append(g.nodes, n)
	}
	for i, name := range []string{"x", "y", "z", "m"} {
		k := slices.IndexFunc(n.children, func(c *node) bool { return strings.EqualFold(c.column.Name(), name) })
		if k >= 0 && !n.children[k].column.Repeated() && (n.children[k].cellType == table.Float || n.children[k].cellType == table.Float32) {
			g.axes, g.dims = append(g.axes, n.children[k]), g.dims+[]geometry.Type{0, 0, geometry.WithZ, geometry.WithM}[i]
		} else if i < 2 {
			return nil
		}
	}
	if g.levels == nil || len(g.axes) != len(n.children) {
		return nil
	}
	return g
}

// read consumes the entry's value in one row.
func (e *entry) read(arena *[]byte) (table.Cell, error) {
	if e.native == nil {
		return e.node.read(arena)
	}
	if isAbsent, err := e.skipAbsent(); isAbsent || err != nil {
		return table.Cell{}, err
	}
	start := len(*arena)
	err := e.native.append(arena, 0, start+maxNative)
	return table.Cell{Type: table.Binary, Text: (*arena)[start:]}, err
}

// append appends the next value of a level as WKB. A null within a geometry is
// an empty list, or NaN.
func (g *native) append(out *[]byte, level, limit int) error {
	if t := g.levels[level]; t != 0 {
		*out = geometry.AppendType(*out, t+g.dims)
	}
	if len(*out) > limit {
		return fmt.Errorf("a geometry is larger than the limit of %d MiB", maxNative>>20)
	}
	if level == len(g.levels)-1 {
		for _, axis := range g.axes {
			cell, err := axis.readLeaf(out)
			if err != nil {
				return err
			} else if cell.Type == table.Null {
				cell = table.FloatCell(math.NaN())
			}
			*out = geometry.AppendNumber(*out, math.Float64frombits(cell.Bits))
		}
		return nil
	}
	*out = geometry.AppendCount(*out, 0)
	list, countAt := g.nodes[level].children[0], len(*out)
	isAbsent, err := list.skipAbsent()
	for n, more := 1, !isAbsent; more && err == nil; n++ {
		geometry.SetCount(*out, countAt, n)
		if err = g.append(out, level+1, limit); err == nil {
			more, err = list.repeats()
		}
	}
	return err
}
