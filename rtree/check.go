package rtree

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/hortree/hortree/storage"
)

// maxFaults is how many faults Check lists before it only counts them.
const maxFaults = 100

// Check reads the whole index, on several cores, and verifies every checksum,
// the order of the points, the tightness of the boxes, the counts, the sketches,
// the payloads and bbolt's own structure. It returns nil, or the context's error,
// or one [ErrCorrupt] for each fault, which says where it is, joined by [errors.Join].
func (ix *Index) Check(ctx context.Context) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	parts := make([][]error, min(runtime.GOMAXPROCS(0), 8))
	leaves, _, _ := v.tree.Sizes()
	var group sync.WaitGroup
	for i := range parts {
		group.Go(func() {
			c := leafChecker{version: v.version, path: ix.path, Checker: v.snapshot.Checker(), records: v.ordering()}
			err := c.run(ctx, leaves*i/len(parts), leaves*(i+1)/len(parts))
			parts[i] = append(c.faults, err)
		})
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	faults := append(slices.Concat(parts...), v.snapshot.CheckPages(), v.tree.Check())
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	faults = slices.CompactFunc(faults, func(a, b error) bool { return a.Error() == b.Error() })
	if more := len(faults) - maxFaults; more > 0 {
		faults = append(faults[:maxFaults], fmt.Errorf("%s: %w: and %d more faults", ix.path, ErrCorrupt, more))
	}
	return errors.Join(faults...)
}

// A leafChecker verifies a stretch of leaves.
type leafChecker struct {
	*version
	*storage.Checker
	path    string
	records *ordering
	faults  []error
}

// run checks the leaves from position start to end, and their order against
// the leaf that follows.
func (c *leafChecker) run(ctx context.Context, start, end int) error {
	var last Point // of the leaf before, if that was sound
	position := -1
	for summary, err := range c.snapshot.Summaries() {
		if position++; err != nil || position > end || ctx.Err() != nil {
			return err
		}
		if last.Coords != nil && c.order != nil && c.records.compare(&last, &summary.First) > 0 {
			c.disorder(summary, 0)
		}
		if position < start || position == end {
			continue
		}
		points, err := c.Check(summary)
		if err != nil {
			c.faults, last = append(c.faults, err), Point{}
			continue
		}
		if c.order != nil {
			c.checkOrder(summary, points)
		}
		final := points[len(points)-1]
		last = Point{ID: final.ID, Coords: append(last.Coords[:0], final.Coords...)}
	}
	return nil
}

func (c *leafChecker) checkOrder(summary *storage.Summary, points []Point) {
	keys := c.records.keysOf(points...)
	for i := 1; i < len(points); i++ {
		if c.records.compareKeyed(keyed{keys[i-1], &points[i-1]}, keyed{keys[i], &points[i]}) > 0 {
			c.disorder(summary, i)
			return
		}
	}
}

func (c *leafChecker) disorder(summary *storage.Summary, i int) {
	c.faults = append(c.faults, fmt.Errorf("%s: %w: leaf %d: point %d is out of curve order", c.path, ErrCorrupt, summary.ID, i))
}
