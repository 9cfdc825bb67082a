package query

import (
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
)

// A frontier holds the boxes that a best-first search has seen but not taken.
// They stay with their nodes, and the heap has one item for each node, keyed by
// its nearest box. Most boxes are never taken, and so cost no heap operation.
type frontier struct {
	nodes []openNode
	heap  []frontierItem
}

type openNode struct {
	keys   kernel.Keys
	node   *node
	inside uint32 // the entries that lie within the scope
}

type frontierItem struct {
	key  uint64
	node int
}

// before breaks ties in favour of the node opened last. Boxes at one distance are
// so taken in the order of the curve, which has the lowest ids of twins first.
func (a frontierItem) before(b frontierItem) bool {
	_, later := bits.Sub64(uint64(b.node), uint64(a.node), 0)
	_, less := bits.Sub64(a.key/fanout, b.key/fanout, later)
	return less != 0
}

func (f *frontier) reset() { f.nodes, f.heap = f.nodes[:0], f.heap[:0] }

// open returns room for the keys of n, which [frontier.add] puts to use.
func (f *frontier) open(n *node, inside uint32) *kernel.Keys {
	at := len(f.nodes)
	if at == cap(f.nodes) {
		f.nodes = append(f.nodes, openNode{})[:at]
	}
	open := &f.nodes[:at+1][at]
	open.node, open.inside = n, inside
	return &open.keys
}

// add puts the node just opened on the frontier, given its least key.
func (f *frontier) add(least uint64) {
	item := frontierItem{key: least, node: len(f.nodes)}
	f.nodes = f.nodes[:item.node+1]
	heap := append(f.heap, item)
	i := uint(len(heap) - 1)
	// The newest node wins every tie.
	for least &^= fanout - 1; i > 0 && least <= heap[(i-1)/2].key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], f.heap = item, heap
}

// take removes the nearest box, and returns it with its key. Only rival and
// postpone may come between it and settle.
func (f *frontier) take() (entry, uint64) {
	top := &f.heap[0]
	open, key := &f.nodes[top.node], top.key
	i := key % fanout
	top.key = open.keys.After(key)
	return entry{open.node, int(i), open.inside>>i&1 != 0}, key
}

// rival returns the least bound of the boxes that remain after take.
func (f *frontier) rival() float64 {
	least := uint64(kernel.NoKey)
	for _, item := range f.heap[:min(3, len(f.heap))] {
		least = min(least, item.key)
	}
	return kernel.Bound(least)
}

// postpone puts box i, just taken, back with a greater bound from its sketch.
func (f *frontier) postpone(i int, bound float64) {
	top, key := &f.heap[0], kernel.Key(bound, i)
	f.nodes[top.node].keys[i], top.key = key, min(top.key, key)
}

// settle restores the heap after its top's key has grown. It drops that node if
// the rest of it is past the last key that is wanted.
func (f *frontier) settle(last uint64) {
	heap, item := f.heap, f.heap[0]
	if item.key > last {
		heap, item = heap[:len(heap)-1], heap[len(heap)-1]
		if f.heap = heap; len(heap) == 0 {
			return
		}
	}
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if item.before(heap[child]) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = item
}
