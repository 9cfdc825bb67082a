package bulkload

import (
	"context"
	"errors"
	"iter"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// A Base is the index that [Rebuild] starts from.
type Base struct {
	Snapshot *storage.Snapshot
	// Order, if set, is the snapshot's. It is kept unless the new points are half as
	// many as the old. The old then need no sorting, and are read once, in order.
	Order *curve.Order
	// Removed has, by leaf, the ascending positions of the points to leave out.
	Removed map[uint32][]int
	// Combine, if set, is called for every id in the stream, once that has ended. It
	// returns what the id is to have in place of those points and the stored ones, and
	// may change or return them. If the stream has very many points with one id, it gets
	// a part of them at a time, with what it returned for the last part as stored.
	Combine func(stored, added []storage.Point) ([]storage.Point, error)
}

// Rebuild is like [Sort], for the points of an existing index and those of a stream.
// It stays within the memory budget whatever their numbers. The options must give the
// Holds and Dims of that index.
func Rebuild(ctx context.Context, draft *storage.Draft, base Base, points iter.Seq2[storage.Point, error], options Options) (err error) {
	defer base.Snapshot.Recover(&err, debug.SetPanicOnFault(true))
	words, err := options.arenaWords()
	if err != nil {
		return err
	}
	old := &remnant{Base: base}
	if err := old.count(); err != nil {
		return err
	}
	if base.Combine != nil {
		words /= 2
		added := points
		points = streamOf(func(emit func(*storage.Point) error) error {
			return combineByID(ctx, draft, &options, words, old, added, emit)
		})
	}
	return withLoader(ctx, draft, &options, words, func(l *loader) error {
		var keepsOrder bool
		err := l.read(func(yield func(storage.Point, error) bool) {
			for p, err := range points {
				if !yield(p, err) {
					return
				}
			}
			if keepsOrder = base.Order != nil && 2*l.total < old.points; !keepsOrder {
				streamOf(old.each)(yield)
			}
		})
		switch {
		case err != nil:
			return err
		case keepsOrder:
			return l.packAmong(old)
		}
		return l.fitAndPack()
	})
}

var errStopped = errors.New("the loop over the stream has ended")

// streamOf returns the points that each emits, and then its error, as a stream.
func streamOf(each func(emit func(*storage.Point) error) error) iter.Seq2[storage.Point, error] {
	return func(yield func(storage.Point, error) bool) {
		err := each(func(p *storage.Point) error {
			if !yield(*p, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(storage.Point{}, err)
		}
	}
}

// A remnant is the points of a base that stay as they are.
type remnant struct {
	Base
	taken  *idFilter // if set, the ids whose points have gone to be combined
	leaves []storage.Ref
	points int64
}

func (r *remnant) count() error {
	r.leaves = make([]storage.Ref, 0, r.Snapshot.MaxLeaves())
	for summary, err := range r.Snapshot.Summaries() {
		if err != nil {
			return err
		}
		r.leaves, r.points = append(r.leaves, summary.Ref), r.points+int64(int(summary.Count)-len(r.Removed[summary.ID]))
	}
	return nil
}

// A leafReader reads the leaves of a remnant in order.
type leafReader struct {
	reader storage.Reader
	from   *remnant
	next   int
	taken  bool // whether it is for the points that are taken, and not those that stay

	storage.Leaf
	ref       *storage.Ref
	positions []int // of the leaf's points that it is for
	point     storage.Point
}

func (r *remnant) reader(taken bool) *leafReader {
	return &leafReader{reader: r.Snapshot.Reader(), from: r, taken: taken, point: storage.Point{Coords: make([]float64, r.Snapshot.Header().Dims)}}
}

// advance moves to the next leaf, and reports whether there is one.
func (r *leafReader) advance() (_ bool, err error) {
	if r.positions = r.positions[:0]; r.next == len(r.from.leaves) {
		return false, nil
	}
	r.ref, r.next = &r.from.leaves[r.next], r.next+1
	if r.Leaf, err = r.reader.Leaf(r.ref); err != nil {
		return false, err
	}
	removed := r.from.Removed[r.ref.ID]
	for i, id := range r.IDs {
		if _, gone := slices.BinarySearch(removed, i); !gone && r.from.taken.mayHave(id) == r.taken {
			r.positions = append(r.positions, i)
		}
	}
	return true, nil
}

// emit hands out the points at some positions of the leaf.
func (r *leafReader) emit(positions []int, to func(*storage.Point) error) (err error) {
	for i := 0; i < len(positions) && err == nil; i++ {
		r.point.ID = r.IDs[positions[i]]
		r.Coords(r.point.Coords, positions[i])
		if r.point.Payload, err = r.reader.Payload(r.ref, positions[i]); err == nil {
			err = to(&r.point)
		}
	}
	return err
}

// emitRest hands out the points of all the leaves to come.
func (r *leafReader) emitRest(to func(*storage.Point) error) error {
	for {
		if more, err := r.advance(); !more {
			return err
		}
		if err := r.emit(r.positions, to); err != nil {
			return err
		}
	}
}

func (r *remnant) each(to func(*storage.Point) error) error { return r.reader(false).emitRest(to) }
