// Package idmap says which leaves may hold a point with a given id.
//
// It keeps 8 bytes for each point: 32 bits of a hash of the id, and the leaf. The
// id itself is in the leaf, which the caller reads in any case. The entries lie
// in a trie of sorted buckets, which is never modified. A commit copies only the
// buckets that it changes, so every snapshot has a map of its own without locks.
package idmap

import (
	"iter"
	"slices"
)

// An Entry stands for one point in one leaf.
type Entry uint64

// NewEntry returns the entry of a point with the id in the leaf.
func NewEntry(id uint64, leaf uint32) Entry {
	// The finalizer of SplitMix64, since ids often differ in only a few bits.
	id = (id ^ id>>30) * 0xBF58476D1CE4E5B9
	id = (id ^ id>>27) * 0x94D049BB133111EB
	return Entry(id>>32<<32 | uint64(leaf))
}

const (
	digitBits = 4
	hashBits  = 32
	// maxBucket weighs the copying of a bucket against the memory around it.
	maxBucket = 256
)

// digit returns the child that has e, in a node at the given depth.
func (e Entry) digit(depth int) int { return int(e << (depth * digitBits) >> (64 - digitBits)) }

// A Map is a multiset of entries. The zero value is empty.
type Map struct {
	bucket   []Entry // sorted
	children *[1 << digitBits]Map
	size     int
}

// Leaves yields, once each, the leaves that hold a point with the id. It also
// yields one that does not, once in 2^32 / (the number of points) calls.
func (m *Map) Leaves(id uint64) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		first, node := NewEntry(id, 0), m
		for depth := 0; node.children != nil; depth++ {
			node = &node.children[first.digit(depth)]
		}
		start, _ := slices.BinarySearch(node.bucket, first)
		run := node.bucket[start:]
		for i := 0; i < len(run) && run[i]>>hashBits == first>>hashBits; i++ {
			if (i == 0 || run[i] != run[i-1]) && !yield(uint32(run[i])) {
				return
			}
		}
	}
}

// With returns m with some entries added, and then some removed. It sorts both
// slices.
func (m *Map) With(added, removed []Entry) *Map {
	slices.Sort(added)
	slices.Sort(removed)
	return new(m.with(added, removed, 0))
}

func (m Map) with(added, removed []Entry, depth int) Map {
	size := m.size + len(added) - len(removed)
	switch {
	case len(added)+len(removed) == 0:
		return m
	case m.children == nil && (size <= maxBucket || depth*digitBits == hashBits), size <= maxBucket/2:
		bucket := merged(m.entries(), added, removed)
		return Map{bucket: bucket, size: len(bucket)}
	case m.children == nil && m.size > 0:
		return Map{}.with(merged(m.bucket, added, removed), nil, depth)
	}
	next := Map{children: new([1 << digitBits]Map), size: size}
	if m.children != nil {
		*next.children = *m.children
	}
	for digit := range next.children {
		a, r := leading(added, digit, depth), leading(removed, digit, depth)
		next.children[digit] = next.children[digit].with(added[:a], removed[:r], depth+1)
		added, removed = added[a:], removed[r:]
	}
	return next
}

// leading counts the entries at the start that have the digit.
func leading(entries []Entry, digit, depth int) (n int) {
	for n < len(entries) && entries[n].digit(depth) == digit {
		n++
	}
	return n
}

// entries returns all of them, sorted. They must not be modified.
func (m Map) entries() (all []Entry) {
	if m.children == nil {
		return m.bucket
	}
	for _, child := range m.children {
		all = append(all, child.entries()...)
	}
	return all
}

// merged returns a new slice of old and added without removed. All are sorted.
func merged(old, added, removed []Entry) []Entry {
	out := make([]Entry, 0, max(0, len(old)+len(added)-len(removed)))
	for len(added)+len(removed) > 0 {
		if len(removed) == 0 || len(added) > 0 && added[0] < removed[0] {
			before, _ := slices.BinarySearch(old, added[0])
			out, old, added = append(append(out, old[:before]...), added[0]), old[before:], added[1:]
			continue
		}
		if len(added) > 0 && added[0] == removed[0] {
			added = added[1:]
		} else if at, found := slices.BinarySearch(old, removed[0]); found {
			out, old = append(out, old[:at]...), old[at+1:]
		}
		removed = removed[1:]
	}
	return append(out, old...)
}
