package bench

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/curve"
)

// Options adjust an experiment. Nil, like the zero value, runs all of it.
type Options struct {
	// Orders limits the rows to some of the names of the curves, "str" and
	// "median". Butz's curve is always measured, since all are compared with it.
	Orders []string
	// Workloads limits the queries to some of these kinds. A number is the
	// results that a query aims for, and all are centred on a random point of the
	// data unless they are said to be beside one. Of a box, that point is the centre.
	//
	//	point        the point itself
	//	window-10, window-100, window-1000
	//	             a cube
	//	oblong-100   a window whose sides differ by up to 16 times
	//	slab-100     a window that is unbounded on half of the axes
	//	empty        a cube beside the point that just misses the data
	//	radius-100   a Euclidean ball
	//	nearest-1    the nearest to a place beside the point
	//	nearest-10   the ten nearest
	Workloads []string

	// Seeds is how often the experiment is repeated, at least twice, and Queries
	// how many of each workload are run each time. The defaults are 5 and 100.
	// Each seed draws new queries, and new points if they are generated.
	Seeds, Queries int
	// ShuffleAxes makes each seed put the axes in a new random order, so that
	// the confidence intervals also cover that accident. The worst case ignores it.
	ShuffleAxes bool

	// LeafSize is the points in a leaf. The default fills a block.
	LeafSize int
	// Scale is that of the indexes. An automatic one knows no column names, and so
	// favours no place; for generated data it is the same on all axes. QueryScale
	// gives the units in which queries are cubes and balls. The default is Scale.
	Scale, QueryScale curve.Scale

	// Progress, if set, is told how many of the indexes have been measured. It
	// is called from one goroutine at a time.
	Progress func(done, total int)
}

// choose returns the items with the given names, in the order of all. No names
// mean every item.
func choose[T any](what string, all []T, nameOf func(T) string, names []string) ([]T, error) {
	var chosen []T
	var known []string
	for _, item := range all {
		known = append(known, nameOf(item))
		if len(names) == 0 || slices.Contains(names, nameOf(item)) {
			chosen = append(chosen, item)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, invalid("the %s %q is not one of %s", what, name, strings.Join(known, ", "))
		}
	}
	return chosen, nil
}
