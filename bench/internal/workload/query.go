package workload

import (
	"errors"
	"fmt"
	"math"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/rtree"
)

// ErrWrongAnswer reports that two ways to answer a query disagree.
var ErrWrongAnswer = errors.New("wrong answer")

// A Query is a window, a ball or a search for the k nearest, with its answer.
type Query struct {
	box rtree.Box

	at      []float64 // nil for a window
	weights []float64
	radius  float64
	k       int // 0 for a ball

	want answer
}

// An answer stands for the results of a query.
type answer struct {
	count    int
	digest   uint64  // of the ids, and of their ranks where the order is defined
	farthest float64 // the last result's distance
}

func (a *answer) add(id uint64, rank int) {
	// This is the mixing step of SplitMix64.
	x := id + uint64(rank+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	a.digest += x ^ x>>31
	a.count++
}

// Results returns the number of results that the query has.
func (q *Query) Results() int { return q.want.count }

// Run returns what the query costs on an index, or ErrWrongAnswer.
func (q *Query) Run(index *rtree.Index) (rtree.Stats, error) {
	var stats rtree.Stats
	got, err := q.ask(index, &stats)
	if err == nil && got != q.want {
		err = fmt.Errorf("%w: its %d results are not the %d of another index", ErrWrongAnswer, got.count, q.want.count)
	}
	return stats, err
}

func (q *Query) ask(index *rtree.Index, stats *rtree.Stats) (a answer, _ error) {
	options := &rtree.QueryOptions{Weights: q.weights, Stats: stats}
	if q.at == nil {
		for p, err := range index.Window(q.box, options) {
			if err != nil {
				return a, err
			}
			a.add(p.ID, 0)
		}
		return a, nil
	}
	neighbors := index.Within(q.at, q.radius, options)
	if q.k > 0 {
		neighbors = index.Nearest(q.at, q.k, options)
	}
	for n, err := range neighbors {
		if err != nil {
			return a, err
		}
		a.add(n.ID, a.count)
		a.farthest = n.Distance
	}
	return a, nil
}

// scan checks the expected answer against every point of the set.
func (q *Query) scan(set *dataset.Set) error {
	agrees := q.scanDistances
	if q.at == nil {
		agrees = q.scanWindow
	}
	if !agrees(set) {
		return fmt.Errorf("%w: a scan of all points does not give the index's %d results", ErrWrongAnswer, q.want.count)
	}
	return nil
}

func (q *Query) scanWindow(set *dataset.Set) bool {
	var got answer
	for id := range set.Len() {
		if q.box.Relate(set.Bounds(id)) != rtree.Outside {
			got.add(uint64(id), 0)
		}
	}
	return got == q.want
}

// scanDistances only counts, and allows for distances that round differently.
func (q *Query) scanDistances(set *dataset.Set) bool {
	radius := q.radius
	if q.k > 0 {
		radius = q.want.farthest
	}
	const tiny = 0x1p-1060 // below this, rounding is not relative
	near, far := radius*(1-1e-9)-tiny, radius*(1+1e-9)+tiny
	var surely, perhaps int
	for id := range set.Len() {
		low, high := set.Bounds(id)
		var distance float64
		for axis := 0; axis < set.Dims && distance <= far; axis++ {
			distance = math.Hypot(distance, max(low[axis]-q.at[axis], q.at[axis]-high[axis], 0)*q.weights[axis])
		}
		if distance < near {
			surely++
		}
		if distance <= far {
			perhaps++
		}
	}
	return surely <= q.want.count && q.want.count <= perhaps && (q.k == 0 || q.want.count == min(q.k, set.Len()))
}
