package pages

import (
	"fmt"
	"math"
	"slices"
)

// VerifyBranches checks what bbolt relies on when it opens the file for
// writing: the branches form a tree, and the freelist holds no page in use. It
// reads the branches, the freelist and one leaf for each run of free pages. If
// the file stores no freelist, bbolt reads every node to make one, and so does this.
func (t *Tree) VerifyBranches() error {
	_, err := t.verify(func(keyRange) bool { return t.meta.freelist == noFreelist }, nil)
	return err
}

// VerifyNodes checks every node, and the freelist.
func (t *Tree) VerifyNodes() error {
	_, err := t.verify(func(keyRange) bool { return true }, nil)
	return err
}

// VerifyKeys checks the pages that bbolt may rewrite when it puts or deletes the
// sorted keys: the leaves that hold them, their neighbours and the branches
// above. Every commit also frees the freelist's own pages, however many its
// header claims. It returns the size of all those pages.
func (t *Tree) VerifyKeys(keys []uint64) (size int, err error) {
	if size, err = t.FreelistSize(); err != nil {
		return 0, err
	}
	w := walk{Tree: t, enter: func(around keyRange) bool {
		i, _ := slices.BinarySearch(keys, around.first)
		return i < len(keys) && keys[i] <= around.last
	}}
	err = w.start()
	return size + w.size, err
}

// FreelistSize returns the bytes that the freelist takes: 0 if none is stored.
func (t *Tree) FreelistSize() (int, error) {
	if t.meta.freelist == noFreelist {
		return 0, nil
	}
	n, _, err := t.freePages()
	return len(n), err
}

// VerifyAll checks every page, and returns the number of values. It shows each
// leaf to reading as it goes.
func (t *Tree) VerifyAll(reading func(leaf []byte)) (values int, err error) {
	w, err := t.verify(func(keyRange) bool { return true }, reading)
	if err != nil {
		return 0, err
	}
	if page := slices.Index(w.use[2:], unseen); page >= 0 && t.meta.freelist != noFreelist {
		return 0, damaged(uint64(page+2), "neither in use nor free")
	}
	if !t.paired {
		return 0, errLoneMeta
	}
	return w.values, nil
}

// A keyRange is closed at both ends.
type keyRange struct{ first, last uint64 }

type pageUse uint8

const (
	unseen pageUse = iota
	starts
	overflows
	free
)

// A walk visits the nodes near the keys that it is interested in.
type walk struct {
	*Tree
	enter   func(around keyRange) bool // given the keys of a node and its neighbours
	use     []pageUse                  // if set, the walk enters every branch and accounts for pages
	reading func(leaf []byte)          // may be nil
	values  int
	size    int // of the nodes visited
}

func (t *Tree) verify(enter func(keyRange) bool, reading func([]byte)) (*walk, error) {
	w := &walk{Tree: t, enter: enter, reading: reading, use: make([]pageUse, t.meta.pages)}
	if err := w.start(); err != nil {
		return nil, err
	}
	return w, w.freelist()
}

func (w *walk) start() error {
	top, err := w.node(w.meta.root)
	if err != nil {
		return err
	}
	if err := w.check(top, keyRange{bucketKey, bucketKey}, flagsOf); err != nil {
		return err
	}
	_, height, err := w.descend(0)
	if err != nil {
		return err
	}
	all := keyRange{0, math.MaxUint64}
	return w.visit(w.root, height, all, all)
}

func (w *walk) visit(n node, height int, keys, around keyRange) error {
	if (height == 0) != (n.flags() == leafNode) {
		return damaged(n.id(), "at the wrong depth")
	}
	if err := w.check(n, keys, flagsOf); err != nil {
		return err
	}
	if w.size += len(n); height == 0 {
		if w.values += n.count(); w.reading != nil {
			w.reading(n)
		}
		return w.visitNested(n)
	}
	// of returns the keys of children i to j, where outer stands in for any beyond n.
	of := func(i, j int, outer keyRange) keyRange {
		if i >= 0 {
			outer.first = keys.first
		}
		if j < n.count() {
			outer.last = keys.last
		}
		if i > 0 {
			outer.first = keyOf(n, i)
		}
		if j+1 < n.count() {
			outer.last = keyOf(n, j+1) - 1
		}
		return outer
	}
	for i := range n.count() {
		near := of(i-1, i+1, around)
		// Pages are accounted for only if every node that leads to others is read.
		leadsOn := height > 1 || of(i, i, around).last >= FirstApart
		if !w.enter(near) && (!leadsOn || w.use == nil) {
			if err := w.claim(n.child(i), 1, starts); err != nil {
				return err
			}
			continue
		}
		child, err := w.node(n.child(i))
		if err != nil {
			return err
		}
		// bbolt finds a node in its parent by the node's first key.
		if child.count() == 0 || keyOf(child, 0) != keyOf(n, i) {
			return damaged(child.id(), "its first key differs from its parent's")
		}
		if err := w.visit(child, height-1, of(i, i, around), near); err != nil {
			return err
		}
	}
	return nil
}

// visitNested goes on to the nested buckets of a leaf that has been checked.
func (w *walk) visitNested(leaf node) error {
	for i := leaf.count() - 1; i >= 0 && keyOf(leaf, i) >= FirstApart; i-- {
		start, end, _ := leaf.extent(i)
		bucket, only := leaf[start+keySize:end], keyRange{keyOf(leaf, i), keyOf(leaf, i)}
		var err error
		if len(bucket) == bucketSize && !w.enter(only) {
			err = w.claim(le.Uint64(bucket), 1, starts)
		} else if n, malformed := w.nested(bucket); malformed != nil {
			err = malformed
		} else {
			err = w.check(n, only, func(uint64) uint32 { return 0 })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// keyOf returns element i's key, or one that no value has if it is malformed.
func keyOf(n node, i int) uint64 {
	start, _, ok := n.extent(i)
	if !ok {
		return math.MaxUint64
	}
	return n.keyAt(start)
}

// check verifies that n's elements are packed, ascending and within keys, and
// that they need exactly the pages n claims.
func (w *walk) check(n node, keys keyRange, valueFlags func(key uint64) uint32) error {
	next := int64(headerSize + n.count()*elementSize)
	for i := range n.count() {
		start, end, ok := n.extent(i)
		if !ok || start != next || n.flags() == leafNode && le.Uint32(n[headerSize+i*elementSize:]) != valueFlags(n.keyAt(start)) {
			return damaged(n.id(), fmt.Sprintf("element %d is malformed", i))
		}
		key := n.keyAt(start)
		if key < keys.first || key > keys.last {
			return damaged(n.id(), fmt.Sprintf("key %d is out of order", i))
		}
		next, keys.first = end, key+1
	}
	if n.id() == 0 { // inline in its bucket
		return nil
	}
	if n.span() != pagesFor(next) {
		return damaged(n.id(), "wrong length")
	}
	return w.claim(n.id(), n.span(), starts)
}

func (w *walk) claim(page, span uint64, use pageUse) error {
	if page < 2 || page >= w.meta.pages {
		return damaged(page, "outside the file")
	}
	for p := page; p < page+span && w.use != nil; p++ {
		if w.use[p] != unseen {
			return damaged(p, "used twice")
		}
		w.use[p], use = use, overflows
	}
	return nil
}

// freePages returns the freelist's node and its page numbers, 8 bytes each.
func (t *Tree) freePages() (n node, ids []byte, err error) {
	if n, err = t.pages(t.meta.freelist); err != nil {
		return nil, nil, err
	}
	ids, count := n[headerSize:], uint64(n.count())
	if count == math.MaxUint16 {
		ids, count = ids[8:], le.Uint64(ids)
	}
	if n.flags() != freelistNode || count > uint64(len(ids)/8) {
		return nil, nil, damaged(n.id(), "not a freelist")
	}
	return n, ids[:8*count], nil
}

func (w *walk) freelist() error {
	if w.meta.freelist == noFreelist {
		return nil
	}
	n, ids, err := w.freePages()
	if err != nil {
		return err
	}
	if err := w.claim(n.id(), n.span(), starts); err != nil {
		return err
	}
	for id := range slices.Chunk(ids, 8) {
		if err := w.claim(le.Uint64(id), 1, free); err != nil {
			return err
		}
	}
	// A leaf that was not read may overflow into pages listed as free.
	var last uint64
	for page, use := range w.use {
		switch {
		case use == starts:
			last = uint64(page)
		case use == free && last != 0:
			before, err := w.pages(last)
			if err != nil {
				return err
			}
			if last+before.span() > uint64(page) {
				return damaged(uint64(page), "both in use and free")
			}
			last = 0
		}
	}
	return nil
}
