package rtree

import (
	"cmp"
	"iter"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/storage"
)

// Get returns the points that have the given ids, in the order of the ids. An
// id that no point has gives nothing, one that several share gives them all, and
// one that is listed twice gives its points twice. The options about distance
// are ignored.
//
// If the index was opened with [OpenOptions.IndexIDs], Get reads only the leaves
// of those points. Otherwise each call reads every leaf once, so ask for many
// ids at a time.
func (ix *Index) Get(ids []uint64, options *QueryOptions) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		if err := ix.get(ids, cmp.Or(options, &QueryOptions{}), yield); err != nil {
			yield(Point{}, err)
		}
	}
}

func (ix *Index) get(ids []uint64, options *QueryOptions, yield func(Point, error) bool) (err error) {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	defer v.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if region, ok := options.Region.(interface{ Validate(dims int) error }); ok {
		if err := region.Validate(v.snapshot.Header().Dims); err != nil {
			return err
		}
	}
	stats := cmp.Or(options.Stats, &Stats{})
	reader := v.snapshot.Reader()
	found, err := v.findIDs(ids, func(ref *storage.Ref) (storage.Leaf, error) {
		if stats.BlockReads++; options.OnRead != nil {
			options.OnRead(int(ref.ID))
		}
		return reader.Leaf(ref)
	})
	if err != nil {
		return err
	}
	coords, payload := make([]float64, v.snapshot.Header().Dims), []byte(nil)
	useful := map[uint32]bool{}
	for _, id := range ids {
		first, _ := slices.BinarySearchFunc(found, id, func(s spot, id uint64) int { return cmp.Compare(s.id, id) })
		for i := first; i < len(found) && found[i].id == id; i++ {
			at, p := &found[i], Point{ID: id, Coords: coords}
			leaf, err := reader.Leaf(&at.leaf)
			if err != nil {
				return err
			}
			if leaf.Coords(coords, at.position); options.Region != nil && !options.Region.Contains(coords) {
				continue
			}
			if options.Payloads {
				payloads, err := reader.Payloads(&at.leaf)
				if err != nil {
					return err
				}
				// A copy, so that a caller who keeps it too long cannot fault.
				if payload = append(payload[:0], payloads.At(at.position)...); len(payload) > 0 {
					p.Payload = payload
				}
			}
			if options.Filter != nil && !options.Filter(p) {
				continue
			}
			if options.Stats != nil && !useful[at.leaf.ID] {
				useful[at.leaf.ID] = true
				stats.UsefulReads++
			}
			if !yield(p, nil) {
				return nil
			}
		}
	}
	return nil
}
