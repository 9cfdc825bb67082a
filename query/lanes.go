package query

import (
	"math"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
)

// Lanes answers up to eight searches by distance in one descent, one in each lane of the
// processor's vectors. That pays if they are close together. It chooses points by rough
// keys and then measures those exactly. Where the choice is in doubt, as among ties, it
// leaves the query to a [Searcher]. It is for one goroutine, which must have called
// [storage.Snapshot.Recover].
type Lanes struct {
	searcher Searcher
	sphere   *sphere // nil if the metric is flat
	plain    bool    // whether the distance is Euclidean, without weights
	packet   kernel.Packet
	queries  [MaxLanes]*Query
	at       [MaxLanes][]float64

	gaps   []*kernel.LaneGaps // for each level of the descent
	runs   []run              // those that have been scanned, in the order of their tags
	tags   [2 * mostBest]uint16
	opened [1 << 8]*openLeaf // by the low bits of their ids

	// Work is counted in runs scanned. credit is what recent packets have saved. When
	// that runs out, some queries go without. wait counts them down from pause, which
	// doubles with each such failure.
	work, credit, wait, pause int
	most                      int // about how many results recent searches by radius have had
}

// MaxLanes is the most queries that go together.
const MaxLanes = kernel.Lanes

const (
	mostBest = 128 // results of one lane

	nodeWork, leafWork, aloneWork = 1, 4, 14 // the last is a single search, but for its results
	mostWork, mostCredit          = 512, 2048
	longestPause                  = 1024
)

// An openLeaf is a leaf as the lanes need it: as a node whose boxes are its runs of points.
type openLeaf struct {
	readLeaf
	columns []float64 // its own, or its vectors
	runs    []kernel.Sides
	live    uint32
	mask    [kernel.Run * fanout / 64]uint64 // the points that meet the conditions
	spare   []float64
}

// A run is the rest of a leaf from its first point on.
type run struct {
	columns []float64
	ids     []uint64
	stride  int
	origin
}

// NewLanes returns nil if the distance has periods, or the tree holds boxes, or its leaves
// hold more than 256 points.
func NewLanes(t *Tree, options *Options) *Lanes {
	l := &Lanes{credit: mostWork}
	s := &l.searcher
	if t.maxima > 0 || t.snapshot.Header().LeafSize > kernel.Run*fanout ||
		s.start(t, options) != nil || s.rulers.aim(t, make([]float64, t.axes), &s.options) != nil {
		return nil
	}
	// Below the floor, rounding is more than a key allows for.
	terms, floor := s.rulers.flat.terms, kernel.MinSquare
	if s.options.Metric == GreatCircle {
		l.sphere, terms, floor = &s.rulers.sphere, s.rulers.sphere.vector[:], 1e-20
	} else if l.packet.Norm = s.rulers.flat.norm; len(terms) == 0 || slices.ContainsFunc(s.options.Periods, func(p float64) bool { return p != 0 }) {
		return nil
	}
	for _, t := range terms {
		l.packet.Terms = append(l.packet.Terms, kernel.LaneTerm{Axis: t.Axis, Weight: t.Weight})
	}
	l.plain = s.options.Metric == Euclidean && len(s.options.Weights) == 0
	l.packet.Floor = kernel.Beyond(kernel.LaneKey(floor))
	return l
}

// Search looks for the results of some queries, of which it heeds only Limit, Ties and
// Radius. They all have one Limit, and at says
// where each is. Search reports whether it has, and not left them all to a Searcher.
func (l *Lanes) Search(queries []*Query, at [][]float64) bool {
	k := queries[0].Limit
	if k == 0 {
		k = l.most + l.most/4 + 4
	}
	if l.wait -= len(queries); l.wait > 0 || len(queries) < MaxLanes/2 || k < 0 || k > mostBest || !l.load(queries, at) {
		l.most -= l.most / 64
		return false
	}
	s, p := &l.searcher, &l.packet
	p.K, p.Best = k, slices.Grow(p.Best[:0], k+2+k/16)[:k+2+k/16]
	for j := range p.Best {
		p.Best[j] = kernel.NoPoints
	}
	s.err, s.leaves, l.runs, l.work = nil, s.leaves[:0], l.runs[:0], 0
	complete := l.descend(s.tree.root, s.scope.everything(), 0)
	if l.most -= (l.most + 15) / 16; l.credit < 0 {
		l.pause = min(2*l.pause+MaxLanes, longestPause)
		l.wait, l.credit = l.pause, 0
	} else if l.credit > mostWork {
		l.pause = 0
	}
	l.credit = min(l.credit, mostCredit) - l.work
	return complete
}

// largest is a total that leaves the keys room above it.
const largest = 0x1p1000

// load puts the queries in the lanes, unless one is not valid. The last takes those
// that are left over.
func (l *Lanes) load(queries []*Query, at [][]float64) bool {
	p, ruler := &l.packet, l.searcher.rulers.ruler
	for lane := range MaxLanes {
		i := min(lane, len(queries)-1)
		q, at := queries[i], at[i]
		if lane > 0 && q == l.queries[lane-1] {
			p.Last[lane] = p.Last[lane-1]
		} else if _, total := ruler.reach(q.Radius); q.Radius >= 0 {
			p.Last[lane] = max(kernel.Beyond(kernel.LaneKey(min(total, largest))), p.Floor)
		} else {
			return false
		}
		var sum float64
		for _, x := range at {
			sum += x - x
		}
		if l.queries[lane], l.at[lane] = q, at; sum != 0 || l.sphere != nil && math.Abs(at[l.sphere.lat]) > 90 {
			return false
		}
		if l.sphere != nil {
			p.Terms[0].At[lane], p.Terms[1].At[lane], p.Terms[2].At[lane] = vectorOf(at[l.sphere.lon], at[l.sphere.lat])
			continue
		}
		for j := range p.Terms {
			p.Terms[j].At[lane] = at[p.Terms[j].Axis]
		}
	}
	return true
}

func (l *Lanes) gapsAt(depth int) *kernel.LaneGaps {
	if depth == len(l.gaps) {
		l.gaps = append(l.gaps, new(kernel.LaneGaps))
	}
	return l.gaps[depth]
}

// descend goes depth first through n, which may be known to lie within the scope, and
// to the nearest box first. It reports whether it got to the end.
func (l *Lanes) descend(n *node, known bool, depth int) bool {
	live, inside, sides, gaps := n.used(), n.used(), n.sides, l.gapsAt(depth)
	if !known {
		live, inside = l.searcher.scope.boxes(n)
	}
	if l.sphere != nil {
		sides = l.sphere.vectors(n).sides[:]
	}
	l.packet.Boxes(sides, live, gaps)
	l.work += nodeWork
	for i := l.packet.Next(gaps); i >= 0; i = l.packet.Next(gaps) {
		e := entry{n, i, inside>>i&1 != 0}
		if l.work > mostWork || n.bottom && !l.scan(e, l.gapsAt(depth+1)) || !n.bottom && !l.descend(n.children[i], e.inside, depth+1) {
			return false
		}
	}
	return true
}

// scan is descend for a leaf.
func (l *Lanes) scan(e entry, gaps *kernel.LaneGaps) bool {
	s, p := &l.searcher, &l.packet
	leaf := l.open(e)
	if leaf == nil {
		return false
	}
	p.Boxes(leaf.runs, leaf.live, gaps)
	l.work += nodeWork
	for i := p.Next(gaps); i >= 0; i = p.Next(gaps) {
		first, tag := i*kernel.Run, len(l.runs)*kernel.Run
		if tag == kernel.Tags {
			return false
		}
		p.Scan(leaf.columns[first:], len(leaf.IDs), uint32(uint16(leaf.mask[first/64]>>(first%64))), tag)
		l.runs = append(l.runs, run{leaf.Columns[first:], leaf.IDs[first:], len(leaf.IDs), origin{uint32(len(s.leaves) - 1), uint32(first)}})
		l.work++
	}
	return true
}

// open reads a leaf, or returns nil. Neighbouring packets meet the same ones.
func (l *Lanes) open(e entry) *openLeaf {
	s, ref := &l.searcher, e.ref()
	slot := &l.opened[ref.ID%uint32(len(l.opened))]
	if *slot == nil {
		*slot = &openLeaf{runs: make([]kernel.Sides, max(len(s.coords), 3))}
	}
	leaf := *slot
	if leaf.ref == ref {
		s.noteRead(ref)
		s.leaves = append(s.leaves, leaf.readLeaf)
		return leaf
	}
	read, n := s.read(ref), int(ref.Count)
	if read == nil {
		return nil
	}
	l.work += leafWork
	leaf.readLeaf, leaf.columns, leaf.live = *read, read.Columns, 0
	mask := kernel.Mask(leaf.mask[:kernel.Words(n)])
	if mask.Fill(n); l.sphere != nil {
		leaf.columns = l.sphere.leafVectors(e, &leaf.Leaf, mask, &leaf.spare)
	}
	kernel.PrefetchWords(read.Columns[:len(read.Columns)+n])
	for _, t := range l.packet.Terms {
		kernel.RunSides(leaf.columns[t.Axis*n:][:n], &leaf.runs[t.Axis])
	}
	if !e.inside {
		s.scope.points(&leaf.Leaf, mask)
	}
	if s.options.Filter != nil {
		// A single search would ask the filter about little more than its results.
		if l.credit -= mask.Count(); !s.admitAll(mask, nil) {
			leaf.ref = nil
			return nil
		}
	}
	for first := 0; first < n; first += kernel.Run {
		if uint16(mask[first/64]>>(first%64)) != 0 {
			leaf.live |= 1 << (first / kernel.Run)
		}
	}
	return leaf
}
