package query

import (
	"math"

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
	keys     kernel.Keys
	node     *node
	sketched uint32 // the leaves whose keys come from their sketches
}

type frontierItem struct {
	key  uint64
	node int
}

// taken is the key of a box that is no longer on the frontier.
const taken = math.MaxUint64

// keyBound is NaN for taken.
func keyBound(key uint64) float64 { return math.Float64frombits(key &^ (fanout - 1)) }

func (f *frontier) reset() { f.nodes, f.heap = f.nodes[:0], f.heap[:0] }

// add puts n's boxes on the frontier, and returns their keys, unless all are
// beyond bound.
func (f *frontier) add(n *node, p *probe, bound float64) *kernel.Keys {
	at := len(f.nodes)
	if at == cap(f.nodes) {
		f.nodes = append(f.nodes, openNode{})
	}
	open := &f.nodes[:at+1][at]
	open.node, open.sketched = n, 0
	p.keys(n, &open.keys)
	for i := n.size; i < fanout; i++ {
		open.keys[i] = taken
	}
	item := frontierItem{key: open.keys.Least(), node: at}
	if !(keyBound(item.key) <= bound) {
		return nil
	}
	f.nodes = f.nodes[:at+1]
	f.heap = append(f.heap, item)
	i := len(f.heap) - 1
	for ; i > 0 && item.key < f.heap[(i-1)/2].key; i = (i - 1) / 2 {
		f.heap[i] = f.heap[(i-1)/2]
	}
	f.heap[i] = item
	return &open.keys
}

// nearest returns a lower bound on the distance to every box, if there is one.
func (f *frontier) nearest() (float64, bool) {
	if len(f.heap) == 0 {
		return 0, false
	}
	return keyBound(f.heap[0].key), true
}

// take removes the nearest box. settle, or a postpone that succeeds, must come
// before any other call.
func (f *frontier) take() (n *node, i int, sketched bool) {
	top := &f.heap[0]
	open := &f.nodes[top.node]
	i = int(top.key % fanout)
	open.keys[i] = taken
	top.key = open.keys.Least()
	return open.node, i, open.sketched>>i&1 != 0
}

// postpone puts box i, just taken, back at a distance that its sketch gave,
// unless no other box is nearer.
func (f *frontier) postpone(i int, distance float64) bool {
	key, others := kernel.Key(distance, i), uint64(taken)
	for _, item := range f.heap[:min(3, len(f.heap))] {
		others = min(others, item.key)
	}
	if key&^(fanout-1) <= others {
		return false
	}
	top := &f.heap[0]
	open := &f.nodes[top.node]
	open.keys[i], top.key = key, min(top.key, key)
	open.sketched |= 1 << i
	f.settle()
	return true
}

// settle restores the heap after its top's key has grown.
func (f *frontier) settle() {
	heap, item := f.heap, f.heap[0]
	if item.key == taken {
		heap, item = heap[:len(heap)-1], heap[len(heap)-1]
		if f.heap = heap; len(heap) == 0 {
			return
		}
	}
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].key < heap[child].key {
			child++
		}
		if item.key <= heap[child].key {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = item
}
