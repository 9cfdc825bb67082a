package edges

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// A Builder makes stored forms, and reuses its memory. It takes time in proportion
// to the vertices, and n log n for n parts or rings.
type Builder struct {
	form    []byte
	tree    Tree // each node after its children, until the form is written
	outline []word
	members []node // a stack of the nodes that have no parent yet
}

// Build returns a form that is valid until the next call.
func (b *Builder) Build(g *geometry.Geometry) (Form, error) {
	var total census
	if err := total.add(g, 0); err != nil {
		return Form{}, err
	}
	t := &b.tree
	t.nodes = slices.Grow(t.nodes[:0], total.vertices/(runEdges-3)+total.words)
	t.vertices, t.fences = slices.Grow(t.vertices[:0], total.vertices+total.words), t.fences[:0]
	b.outline, b.members = slices.Grow(b.outline[:0], total.words), b.members[:0]
	b.add(g)
	b.group(0, isUnion)
	t.nodes = append(t.nodes, b.members...)

	h := header{0, magic, uint32(len(t.nodes)), uint32(len(t.vertices)), uint32(len(t.fences)), uint32(len(b.outline))}
	b.form = allocate(b.form, int(h.size()))
	f := Form{Bytes: slices.Clip(b.form)}
	*headerOf(f.Bytes) = h
	clear(f.Bytes[len(f.Bytes)-4:])
	f.outline = f.view(f.Bytes)
	for i, n := range t.nodes { // in reverse, which puts the root next to the header
		if count := n.Link & 15; count > 0 {
			n.Link = (h.nodes-n.Link>>4-count)<<4 | count
		}
		f.nodes[len(f.nodes)-1-i] = n
	}
	copy(f.vertices, t.vertices)
	copy(f.fences, t.fences)
	copy(f.outline, b.outline)
	headerOf(f.Bytes).checksum = checksum(f.Bytes)
	return f, nil
}

// Release lets the last form outlive the next call of Build.
func (b *Builder) Release() { b.form = nil }

// Validate returns the error that Build would.
func Validate(g *geometry.Geometry) error { return new(census).add(g, 0) }

// A census counts a geometry, and finds what is wrong with it.
type census struct{ vertices, words, parts, rings int }

func (c *census) add(g *geometry.Geometry, depth int) error {
	if c.vertices, c.words = c.vertices+len(g.Vertices), c.words+1; c.vertices+c.words > maxCount {
		return errors.New("the shape has too many vertices")
	}
	if depth > geometry.MaxDepth {
		return errors.New("the shape's collections lie too deep within each other")
	}
	if c.rings++; g.Kind != geometry.Ring && g.Kind <= geometry.Polygon {
		c.parts, c.rings = c.parts+1, 0
	}
	if n := len(g.Vertices); g.Kind == geometry.Ring && n > 0 && n < 3 {
		return fmt.Errorf("%s needs at least 3 vertices, but has %d", c.name(g), n)
	}
	for i, v := range g.Vertices {
		if !v.Finite() {
			return fmt.Errorf("%s has vertex %d at (%v, %v), which is not finite", c.name(g), i+1, v.X, v.Y)
		}
	}
	for i := range g.Members {
		if err := c.add(&g.Members[i], depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (c *census) name(chain *geometry.Geometry) string {
	if chain.Kind == geometry.Ring {
		return fmt.Sprintf("ring %d of the polygon's part %d", c.rings, c.parts)
	}
	return fmt.Sprintf("part %d of the shape", c.parts)
}

// add pushes a node for each part of g, or for g itself if it is a ring.
func (b *Builder) add(g *geometry.Geometry) {
	w := word(len(g.Vertices)+len(g.Members))<<4 | word(g.Kind)
	if v := g.Vertices; len(v) > 0 {
		first, tag := len(b.tree.vertices), uint32(hasStart|hasEnd)
		if g.Kind == geometry.Ring {
			tag = hasArea
		}
		if b.tree.vertices = append(b.tree.vertices, v...); len(v) == 1 || tag == hasArea && v[0] != v[len(v)-1] {
			b.tree.vertices, w = append(b.tree.vertices, v[0]), w|repeats
		}
		b.addChain(first, len(b.tree.vertices)-1, tag|isChain)
	}
	b.outline = append(b.outline, w)
	start := len(b.members)
	for i := range g.Members {
		b.add(&g.Members[i])
	}
	if g.Kind == geometry.Polygon {
		b.group(start, 0)
	}
}

// share returns the most items that each child of a node over n items can have.
func share(n int) int {
	most := 1
	for most*fanout < n {
		most *= fanout
	}
	return most
}

// addChain pushes the tree of a chain, and returns its length in steps along the axes.
func (b *Builder) addChain(first, last int, tag uint32) (length float64) {
	chain, edges := b.tree.vertices[first:last+1], last-first
	n := node{First: uint32(first), Last: uint32(last), Tag: tag}
	if runs := (edges + runEdges - 1) / runEdges; runs == 1 {
		n.Box = geometry.BoxOf(chain)
		for i, p := range chain[1:] {
			length += steps(chain[i], p)
		}
	} else {
		start, count := len(b.members), (runs-1)/share(runs)+1
		cut := func(i int) int { return first + int(int64(runs*i/count)*int64(edges)/int64(runs)) }
		for i := range count {
			inner := tag
			if i > 0 {
				inner &^= hasStart
			}
			if i < count-1 {
				inner &^= hasEnd
			}
			length += b.addChain(cut(i), cut(i+1), inner)
		}
		n.Tag &^= hasStart | hasEnd
		b.adopt(&n, start)
	}
	if size := n.Size(); size > 0 && length >= zigzag*size && len(b.tree.fences) < 1<<24-1 {
		b.tree.fences = append(b.tree.fences, newFence(chain, n.Box))
		n.Tag |= uint32(len(b.tree.fences)) << 8
	}
	b.members = append(b.members, n)
	return length
}

// adopt pops the members from start on, and makes them the children of n.
func (b *Builder) adopt(n *node, start int) {
	children := b.members[start:]
	n.Box, n.Link = geometry.Nowhere(), uint32(len(b.tree.nodes)<<4|len(children))
	for i := range children {
		n.Box, n.Tag = n.Join(children[i].Box), n.Tag|children[i].Tag&hasArea
	}
	b.tree.nodes, b.members = append(b.tree.nodes, children...), b.members[:start]
}

// group replaces the members from start on by one tree of them.
func (b *Builder) group(start int, tag uint32) {
	if end := len(b.members); end-start > 1 {
		b.addGroup(start, end, tag)
		b.members = append(b.members[:start], b.members[end])
	}
}

// addGroup pushes one tree of some members.
func (b *Builder) addGroup(from, to int, tag uint32) {
	n := b.members[from]
	if to-from > 1 {
		start := len(b.members)
		b.divide(from, to, share(to-from), tag)
		n = node{Tag: tag}
		b.adopt(&n, start)
	}
	b.members = append(b.members, n)
}

// divide halves some members across the axis on which their corners spread most,
// until they are few enough, and pushes a tree for each share.
func (b *Builder) divide(from, to, most int, tag uint32) {
	members := b.members[from:to]
	if len(members) <= most {
		b.addGroup(from, to, tag)
		return
	}
	middle := (len(members) + most - 1) / most / 2 * most
	if most > 1 {
		corners := geometry.Nowhere()
		for i := range members {
			corners = corners.Join(box{Min: members[i].Min, Max: members[i].Min})
		}
		partition(members, middle, corners.Max.Y-corners.Min.Y > corners.Max.X-corners.Min.X)
	}
	b.divide(from, from+middle, most, tag)
	b.divide(from+middle, to, most, tag)
}

// partition moves the n nodes that start lowest on an axis to the front, by Hoare's
// selection. Its pivots are scattered, but the same each time.
func partition(nodes []node, n int, onY bool) {
	key := func(i int) float64 {
		if onY {
			return nodes[i].Min.Y
		}
		return nodes[i].Min.X
	}
	var pivots rand.PCG
	for low, high := 0, len(nodes)-1; low < high; {
		pivot, i, j := key(low+int(pivots.Uint64()%uint64(high-low+1))), low, high
		for i <= j {
			for key(i) < pivot {
				i++
			}
			for key(j) > pivot {
				j--
			}
			if i <= j {
				nodes[i], nodes[j] = nodes[j], nodes[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
}
