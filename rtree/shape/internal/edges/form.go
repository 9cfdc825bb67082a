package edges

import (
	"errors"
	"hash/crc32"
	"unsafe"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// The stored form, in the machine's byte order like the rest of the file:
//
//	header     24 bytes
//	nodes      48 bytes each: the root first, and children together after their parent
//	vertices   16 bytes each, in the order given
//	fences     64 bytes each
//	outline     4 bytes for each geometry and ring, depth first; then zeros to a multiple of 8
type header struct {
	checksum                       uint32 // CRC-32C of all that follows it
	magic                          uint32
	nodes, vertices, fences, words uint32
}

const (
	magic      = 0x31504853 // "SHP1"
	headerSize = uint64(unsafe.Sizeof(header{}))
	nodeSize   = uint64(unsafe.Sizeof(node{}))
	vertexSize = uint64(unsafe.Sizeof(point{}))
	fenceSize  = uint64(unsafe.Sizeof(fence{}))
)

func (h *header) size() uint64 {
	return headerSize + nodeSize*uint64(h.nodes) + vertexSize*uint64(h.vertices) + fenceSize*uint64(h.fences) + (4*uint64(h.words)+7)&^7
}

type (
	point = geometry.Point
	box   = geometry.Box

	// A node has the tight box of its edges. In a chain, First and Last are its
	// vertices. Link is the first child << 4 | the number of children, or 0 in a
	// run. Tag is the number of its fence, counted from 1, << 8 | flags.
	node = kernel.Node
)

const (
	isChain  = 1 << iota // consecutive edges of one ring or line
	isUnion              // the children are parts, or unions of them
	hasArea              // some edges belong to rings
	hasStart             // a run whose first vertex starts a line
	hasEnd               // a run whose last vertex ends one

	fanout   = 8
	runEdges = 16
)

// A word of the outline is count << 4 | repeats << 3 | kind. It counts members, or
// the vertices that were given. If repeats is set, a copy of the first vertex
// follows those, to close a ring or to make an edge of a lone vertex.
type word uint32

const (
	repeats  = 8
	maxCount = 1<<28 - 1
)

func (w word) kind() geometry.Kind { return geometry.Kind(w & 7) }
func (w word) count() int          { return int(w >> 4) }
func (w word) stored() int         { return w.count() + int(w>>3&1) }

// ErrDamaged reports bytes that are not a stored form.
var ErrDamaged = errors.New("its shape is damaged or missing")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Tree is what searches need of a stored form. The zero Tree is empty.
//
// No bytes can make a search leave the form. One that meets an impossible link
// goes on without it and sets Damaged, and then its answer means nothing.
type Tree struct {
	nodes    []node
	vertices []point
	fences   []fence
	Damaged  bool
}

// Size returns the length of the stored form that data starts with.
func Size(data []byte) (int, error) {
	var h header
	if uint64(len(data)) >= headerSize {
		*(*[headerSize]byte)(unsafe.Pointer(&h)) = [headerSize]byte(data)
	}
	if h.magic != magic || h.words == 0 || h.size() > uint64(len(data)) {
		return 0, ErrDamaged
	}
	return int(h.size()), nil
}

// View makes t the tree of the stored form that data starts with. It reads only
// the header, unless it has to copy data that is not aligned.
func (t *Tree) View(data []byte) error {
	kernel.Prefetch(data) // all of a small shape, or the top of a large one's tree
	size, err := Size(data)
	if err == nil {
		t.view(aligned(data[:size]))
	}
	return err
}

// view takes exactly one aligned form, and returns its outline.
func (t *Tree) view(data []byte) []word {
	at := unsafe.Pointer(unsafe.SliceData(data))
	h := (*header)(at)
	at = unsafe.Add(at, headerSize)
	t.nodes, at = section[node](at, h.nodes)
	t.vertices, at = section[point](at, h.vertices)
	t.fences, at = section[fence](at, h.fences)
	return unsafe.Slice((*word)(at), h.words)
}

// section returns n items, and where they end. The outline always lies beyond.
func section[T any](at unsafe.Pointer, n uint32) ([]T, unsafe.Pointer) {
	if n == 0 { // and what follows may be shorter than one
		return nil, at
	}
	var item T
	return unsafe.Slice((*T)(at), n), unsafe.Add(at, uintptr(n)*unsafe.Sizeof(item))
}

// allocate returns size aligned bytes, in the memory of old if that is enough.
func allocate(old []byte, size int) []byte {
	if size <= cap(old) {
		return old[:size]
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(make([]uint64, size/8)))), size)
}

func aligned(form []byte) []byte {
	if uintptr(unsafe.Pointer(unsafe.SliceData(form)))%8 == 0 {
		return form
	}
	return append(allocate(nil, len(form))[:0], form...)
}

func headerOf(form []byte) *header { return (*header)(unsafe.Pointer(unsafe.SliceData(form))) }

func checksum(form []byte) uint32 { return crc32.Checksum(form[4:], castagnoli) }

// Empty reports whether the tree has no vertex.
func (t *Tree) Empty() bool { return len(t.nodes) == 0 }

// Bounds returns the box of all the vertices.
func (t *Tree) Bounds() geometry.Box {
	if t.Empty() {
		return geometry.Nowhere()
	}
	return t.nodes[0].Box
}

// Vertices returns the number of vertices that are stored.
func (t *Tree) Vertices() int { return len(t.vertices) }

func (t *Tree) hasArea() bool { return !t.Empty() && t.nodes[0].Tag&hasArea != 0 }

// children returns those of a node that is not a run. They lie after it, so no
// descent can go round in a circle.
func (t *Tree) children(n *node) []node {
	first, count := int(n.Link>>4), int(n.Link&15)
	if count == 0 || count > fanout || first+count > len(t.nodes) || uintptr(unsafe.Pointer(&t.nodes[first])) <= uintptr(unsafe.Pointer(n)) {
		t.Damaged = true
		return nil
	}
	return t.nodes[first : first+count]
}

var noEdge [2]point

// chain returns the vertices of a chain, which are two or more.
func (t *Tree) chain(n *node) []point {
	if n.First >= n.Last || uint64(n.Last) >= uint64(len(t.vertices)) {
		t.Damaged = true
		return noEdge[:]
	}
	return t.vertices[n.First : n.Last+1]
}

// chord returns the first and last vertices of a chain.
func (t *Tree) chord(n *node) (first, last point) {
	chain := t.chain(n)
	return chain[0], chain[len(chain)-1]
}

// run returns the vertices of a node without children.
func (t *Tree) run(n *node) []point {
	if n.Last-n.First > runEdges {
		t.Damaged = true
		return noEdge[:]
	}
	return t.chain(n)
}

// fence returns that of a node, or nil.
func (t *Tree) fence(n *node) *fence {
	if i := n.Tag>>8 - 1; uint64(i) < uint64(len(t.fences)) {
		return &t.fences[i]
	}
	return nil
}

// fencedOff reports whether a node has a fence that misses b, which is within its box.
func (t *Tree) fencedOff(n *node, b box) bool {
	f := t.fence(n)
	return f != nil && (f[0].misses(b) || f[1].misses(b))
}

// Small is the memory for the tree of one box.
type Small struct {
	node     [1]node
	vertices [5]point
}

// Tree returns a finite box as a polygon, or as a line or a point if it is flat.
func (s *Small) Tree(b box) Tree {
	s.node[0], s.vertices[0], s.vertices[1] = node{Box: b, Last: 1, Tag: isChain | hasStart | hasEnd}, b.Min, b.Max
	if b.Min.X < b.Max.X && b.Min.Y < b.Max.Y {
		s.node[0].Last, s.node[0].Tag = 4, isChain|hasArea
		s.vertices = [5]point{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}, b.Min}
	}
	return Tree{nodes: s.node[:], vertices: s.vertices[:]}
}
