package pages

import (
	"errors"
	"fmt"
)

// ErrMissing reports that no value has the key.
var ErrMissing = errors.New("missing")

// A Tree is the bucket as one transaction sees it. It is safe for concurrent
// use for as long as that transaction stays open.
type Tree struct {
	file   []byte
	meta   meta
	paired bool // noted at the start, since a later commit may be rewriting the page
	root   node
}

// Open finds the bucket as of transaction txid in a mapped file.
func Open(file []byte, txid uint64) (*Tree, error) { return OpenAt(file, file, txid) }

// OpenAt is like [Open], but takes the two meta pages from head, which may be a copy.
func OpenAt(head, file []byte, txid uint64) (*Tree, error) {
	m, paired, err := findMeta(head, txid)
	if err != nil {
		return nil, err
	}
	if m.pages > uint64(len(file)/Size) {
		return nil, fmt.Errorf("truncated to %d of its %d pages", len(file)/Size, m.pages)
	}
	t := &Tree{file: file, meta: m, paired: paired}
	if t.root, err = t.node(m.root); err != nil {
		return nil, err
	}
	bucket, err := t.find(bucketKey)
	if err != nil || t.root.flags() != leafNode || t.root.count() != 1 || len(bucket) < bucketSize {
		return nil, ErrForeign
	}
	if page := le.Uint64(bucket); page != 0 {
		t.root, err = t.node(page)
		return t, err
	}
	if t.root = bucket[bucketSize:]; !t.root.wellFormed() || t.root.flags() != leafNode || t.root.id() != 0 {
		return nil, damaged(m.root, "its bucket is malformed")
	}
	return t, nil
}

// pages returns the page and its overflow pages.
func (t *Tree) pages(page uint64) (node, error) {
	if page < 2 || page >= t.meta.pages {
		return nil, damaged(page, "outside the file")
	}
	n := node(t.file[page*Size:])
	if n.id() != page || n.span() > t.meta.pages-page {
		return nil, damaged(page, "wrong header")
	}
	return n[:n.span()*Size], nil
}

func (t *Tree) node(page uint64) (node, error) {
	n, err := t.pages(page)
	if err == nil && !n.wellFormed() {
		err = damaged(page, "neither branch nor leaf")
	}
	return n, err
}

// descend returns the leaf in which key belongs, and the levels above it.
func (t *Tree) descend(key uint64) (leaf node, depth int, err error) {
	if !t.root.wellFormed() { // it was when the tree was opened
		return nil, 0, damaged(t.root.id(), "neither branch nor leaf")
	}
	for leaf = t.root; leaf.flags() == branchNode; depth++ {
		if depth == maxDepth {
			return nil, 0, damaged(leaf.id(), "part of a cycle")
		}
		i, err := leaf.floor(key)
		if err != nil {
			return nil, 0, err
		}
		if leaf, err = t.node(leaf.child(i)); err != nil {
			return nil, 0, err
		}
	}
	return leaf, depth, nil
}

// Get returns the value of key as a slice of the file, with a capacity that
// reaches the end of the file.
func (t *Tree) Get(key uint64) ([]byte, error) {
	value, err := t.find(key)
	if err != nil || key < FirstApart {
		return value, err
	}
	nested, err := t.nested(value)
	if err != nil {
		return nil, err
	}
	return nested.value(key)
}

// nested returns the only node of a nested bucket.
func (t *Tree) nested(bucket []byte) (node, error) {
	if len(bucket) != bucketSize {
		return nil, errNested
	}
	n, err := t.node(le.Uint64(bucket))
	if err == nil && (n.flags() != leafNode || n.count() != 1) {
		err = errNested
	}
	return n, err
}

var errNested = errors.New("a nested bucket is malformed")

func (t *Tree) find(key uint64) ([]byte, error) {
	leaf, _, err := t.descend(key)
	if err != nil {
		return nil, err
	}
	return leaf.value(key)
}

func (n node) value(key uint64) ([]byte, error) {
	if n.count() == 0 {
		return nil, ErrMissing
	}
	i, err := n.floor(key)
	if err != nil {
		return nil, err
	}
	start, end, ok := n.extent(i)
	if !ok {
		return nil, damaged(n.id(), "an element lies outside it")
	}
	if n.keyAt(start) != key {
		return nil, ErrMissing
	}
	return n[start+keySize : end], nil
}

// Rewritten reports each key whose value is not where it was in old, an earlier
// tree of the same file whose transaction is still open. It may report others near
// those too, and reports none twice. It reads only nodes that the two do not share, and
// old's branches.
func (t *Tree) Rewritten(old *Tree, report func(key uint64)) error {
	return t.rewritten(old, t.root, 0, report)
}

// fewKeys are cheaper to report than to look for in a node that may have to be fetched.
const fewKeys = 64

func (t *Tree) rewritten(old *Tree, n node, depth int, report func(key uint64)) error {
	if depth == maxDepth {
		return damaged(n.id(), "part of a cycle")
	}
	for i := range n.count() {
		switch first := keyOf(n, i); {
		case n.flags() == leafNode:
			report(first)
		case old.passes(first, n.child(i)):
		case i+1 < n.count() && keyOf(n, i+1)-first-1 < fewKeys:
			for key := first; key < keyOf(n, i+1); key++ {
				report(key)
			}
		default:
			child, err := t.node(n.child(i))
			if err == nil {
				err = t.rewritten(old, child, depth+1, report)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// passes reports whether the way from the root to key leads to page.
func (t *Tree) passes(key, page uint64) bool {
	n := t.root
	for depth := 0; depth < maxDepth && n.wellFormed() && n.flags() == branchNode; depth++ {
		i, err := n.floor(key)
		if err != nil || n.child(i) == page {
			return err == nil
		}
		n, _ = t.node(n.child(i)) // a damaged one ends the loop
	}
	return false
}
