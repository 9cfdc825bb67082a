package bulkload

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// Points are brought together by id with the sorter that builds indexes. Each is a
// record whose one coordinate follows from its id, so that ties go by id and then as
// they came. That record's payload is a byte of flags, and then the point's
// coordinates and payload. What does not fit goes on in further records.
const (
	storedFlag = 1 << iota // it was in the index
	moreFlag               // the point goes on in the next record
)

// combineByID emits what old.Combine makes of the points, and takes those that it may
// have replaced from old. Some that it has not are taken too, and emitted as they were.
func combineByID(ctx context.Context, draft *storage.Draft, options *Options, words int, old *remnant,
	points iter.Seq2[storage.Point, error], emit func(*storage.Point) error,
) error {
	return withLoader(ctx, draft, &Options{Memory: options.Memory}, words, func(l *loader) error {
		c := &combiner{sorter: l, header: old.Snapshot.Header(), combine: old.Combine, emit: emit, limit: options.budget() / 16}
		if err := l.start(&storage.Header{Dims: 1, LeafSize: 1}); err != nil {
			return err
		}
		old.taken = newIDFilter(min(options.budget()/16, 8<<20))
		if err := c.addStream(points, options, old.taken); err != nil {
			return err
		}
		newRuns := len(l.runs)
		err := old.reader(true).emitRest(func(p *storage.Point) error {
			old.points--
			return c.add(p, storedFlag)
		})
		if err == nil {
			l.order, err = curve.Fit(curve.Hyperorthogonal, curve.Scale{}, l.sample)
		}
		if err == nil {
			err = l.sortAll()
		}
		if err != nil {
			return err
		}
		l.runs = slices.Concat(l.runs[newRuns:], l.runs[:newRuns]) // the stored points of an id come first
		if err := l.emit(c.take); err != nil {
			return err
		}
		return c.endGroup()
	})
}

// A combiner sorts points by id, and hands them to a Combine function.
type combiner struct {
	sorter  *loader
	header  *storage.Header
	combine func(stored, added []storage.Point) ([]storage.Point, error)
	emit    func(*storage.Point) error
	limit   int64 // the bytes of added points at which a group is combined in part

	coord  [1]float64
	buffer []byte

	// These are about the id being gathered.
	id            uint64
	stored, added []storage.Point
	size          int64  // of added
	partial       []byte // of the next point
}

// addStream adds the new points, in runs of their own.
func (c *combiner) addStream(points iter.Seq2[storage.Point, error], options *Options, ids *idFilter) error {
	var count int64
	for p, err := range points {
		if err != nil {
			return err
		}
		if count%reportEvery == 0 {
			options.report(Reading, count, 0)
		}
		if err := c.header.ValidateRecord(&storage.Point{ID: p.ID, Coords: p.Coords}); err != nil {
			return fmt.Errorf("record %d: %w", count, err)
		}
		if err := c.add(&p, 0); err != nil {
			return err
		}
		ids.add(p.ID)
		count++
	}
	return c.sorter.spillAll()
}

func (c *combiner) add(p *storage.Point, flags byte) error {
	c.coord[0], c.buffer = float64(p.ID), append(c.buffer[:0], flags)
	for _, x := range p.Coords {
		c.buffer = binary.LittleEndian.AppendUint64(c.buffer, math.Float64bits(x))
	}
	for rest := p.Payload; ; c.buffer = append(c.buffer[:0], flags) {
		n := min(len(rest), storage.MaxPayload-len(c.buffer))
		if c.buffer, rest = append(c.buffer, rest[:n]...), rest[n:]; len(rest) > 0 {
			c.buffer[0] |= moreFlag
		}
		if err := c.sorter.add(&storage.Point{ID: p.ID, Coords: c.coord[:], Payload: c.buffer}); err != nil {
			return err
		} else if len(rest) == 0 {
			return c.sorter.ctx.Err()
		}
	}
}

// take is given the sorted records.
func (c *combiner) take(r record) error {
	var piece storage.Point
	if r.view(&piece, 1); piece.ID != c.id {
		if err := c.endGroup(); err != nil {
			return err
		}
	}
	flags := piece.Payload[0]
	if c.id, c.partial = piece.ID, append(c.partial, piece.Payload[1:]...); flags&moreFlag != 0 {
		return nil
	}
	p := storage.Point{ID: c.id, Coords: make([]float64, c.header.Dims)}
	for axis := range p.Coords {
		p.Coords[axis] = math.Float64frombits(binary.LittleEndian.Uint64(c.partial[8*axis:]))
	}
	size := int64(len(c.partial) + pointOverhead)
	if payload := c.partial[8*len(p.Coords):]; len(payload) > 0 {
		p.Payload, c.partial = slices.Clip(payload), nil
	}
	if c.partial = c.partial[:0]; flags&storedFlag != 0 {
		c.stored = append(c.stored, p)
		return nil
	}
	c.added, c.size = append(c.added, p), c.size+size
	if c.size > c.limit {
		return c.combineSome()
	}
	return nil
}

// pointOverhead is about what a point on the heap takes besides its content.
const pointOverhead = 128

// combineSome makes the stored points what comes of them and the added ones.
func (c *combiner) combineSome() error {
	result, err := c.combine(slices.Clip(c.stored), slices.Clip(c.added))
	c.stored, c.added, c.size = slices.Clone(result), c.added[:0], 0
	for i := 0; i < len(result) && err == nil; i++ {
		if result[i].ID != c.id {
			err = fmt.Errorf("%w: the points with id %d were combined into one with id %d", storage.ErrInvalid, c.id, result[i].ID)
		}
	}
	return err
}

func (c *combiner) endGroup() (err error) {
	if len(c.added) > 0 {
		err = c.combineSome()
	}
	for i := 0; i < len(c.stored) && err == nil; i++ {
		if err = c.header.ValidateRecord(&c.stored[i]); err == nil {
			err = c.emit(&c.stored[i])
		}
	}
	c.stored = c.stored[:0]
	return err
}

// An idFilter is a set of ids that may seem to have others too: a Bloom filter.
type idFilter struct{ words []uint64 }

func newIDFilter(bytes int64) *idFilter { return &idFilter{make([]uint64, bytes/8)} }

func (f *idFilter) bits(id uint64) (word *uint64, mask uint64) {
	hash := (id ^ id>>32) * 0x9E3779B97F4A7C15
	at, rest := bits.Mul64(hash, uint64(len(f.words)))
	return &f.words[at], 1<<(rest>>58) | 1<<(rest>>52&63)
}

func (f *idFilter) add(id uint64) {
	word, mask := f.bits(id)
	*word |= mask
}

// mayHave is false for a nil filter.
func (f *idFilter) mayHave(id uint64) bool {
	if f == nil {
		return false
	}
	word, mask := f.bits(id)
	return *word&mask == mask
}
