package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/query/internal/slab"
)

// Repack returns the tree that [Load] would make of t's snapshot, without reading the
// file. Edits leave nodes scattered and half full, which slows searches.
func (t *Tree) Repack() *Tree {
	p := newPacker(t.totals.leaves, len(t.root.sides))
	p.addAll(t.root)
	packed := newTree(t.snapshot, p.root(t.layout))
	packed.totals = t.totals
	return packed
}

// A packer makes a tree of leaves that come in order.
type packer struct {
	bottom []node
	sides  []kernel.Sides
	level  []*node // the bottom nodes in use
}

func newPacker(mostLeaves, dims int) *packer {
	p := &packer{bottom: slab.Make[node](mostLeaves/fanout + 1)}
	p.sides = slab.Make[kernel.Sides](len(p.bottom) * dims)
	p.last()
	return p
}

// last returns the bottom node that has room for the next leaf.
func (p *packer) last() *node {
	if i := len(p.level); i == 0 || p.level[i-1].size == fanout {
		n, dims := &p.bottom[i], len(p.sides)/len(p.bottom)
		n.sides, n.bottom, p.level = p.sides[i*dims:][:dims:dims], true, append(p.level, n)
	}
	return p.level[len(p.level)-1]
}

func (p *packer) addAll(n *node) {
	for i := 0; i < n.size; {
		if !n.bottom {
			p.addAll(n.children[i])
			i++
			continue
		}
		last := p.last()
		end := min(n.size, i+fanout-last.size)
		last.copy(last.size, n, i, end)
		i = end
	}
}

// root adds the levels above the leaves.
func (p *packer) root(l layout) *node {
	level := p.level
	for len(level) > 1 {
		var parents []*node
		for i, child := range cut(level, l) {
			if i%fanout == 0 {
				parents = append(parents, newNode(len(child.sides), false))
			}
			last := parents[len(parents)-1]
			last.setChild(last.size, child)
			last.size++
		}
		level = parents
	}
	level[0].recount()
	return level[0]
}
