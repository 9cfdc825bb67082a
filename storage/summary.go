package storage

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime/debug"
)

// NoLeaf is the id of what lies before the first leaf and after the last.
const NoLeaf = math.MaxUint32

// A Ref is what a [Reader] needs to fetch a leaf and verify it.
type Ref struct {
	ID    uint32
	Count uint32 // of points

	sums        [kinds - sketchKind]uint32
	payloadSize uint32
}

// A Summary is what is known of a leaf without reading it.
type Summary struct {
	Ref
	Min, Max []float64 // its tight box
	First    Point     // without the payload
}

// Summaries are records of one size in a table indexed by leaf id, cut into
// chunks of at most one block. The links give the order of the leaves. A free
// slot has a count of 0.
//
//	 0  count u32 | next leaf u32
//	 8  checksums of the sketch, leaf and payloads, u32 each | payload size u32
//	24  first point's id u64
//	32  minima, maxima, first point's coordinates, f64 each
const recordFixedSize = 32

func recordSize(dims int) int { return recordFixedSize + 24*dims }

func recordsPerChunk(dims int) uint32 { return uint32(blockSize / recordSize(dims)) }

func setNext(record []byte, next uint32) { le.PutUint32(record[4:], next) }

// put fills record, apart from its link.
func (s *Summary) put(record []byte) {
	le.PutUint32(record, s.Count)
	for i, sum := range s.sums {
		le.PutUint32(record[8+4*i:], sum)
	}
	le.PutUint32(record[20:], s.payloadSize)
	le.PutUint64(record[24:], s.First.ID)
	record = record[recordFixedSize:]
	for _, floats := range [][]float64{s.Min, s.Max, s.First.Coords} {
		for _, x := range floats {
			le.PutUint64(record, math.Float64bits(x))
			record = record[8:]
		}
	}
}

// view makes s a view of the aligned record, and returns its link.
func (s *Summary) view(id uint32, record []byte) (next uint32) {
	s.ID, s.Count, s.payloadSize = id, le.Uint32(record), le.Uint32(record[20:])
	for i := range s.sums {
		s.sums[i] = le.Uint32(record[8+4*i:])
	}
	s.First.ID = le.Uint64(record[24:])
	s.setFloats(words[float64](record[recordFixedSize:]))
	return le.Uint32(record[4:])
}

func (s *Summary) setFloats(f []float64) {
	d := len(f) / 3
	s.Min, s.Max, s.First.Coords = f[:d:d], f[d:2*d:2*d], f[2*d:3*d:3*d]
}

// chunks returns how many chunks the table has.
func (r *root) chunks() uint32 {
	per := uint64(recordsPerChunk(r.Dims))
	return uint32((uint64(r.slots) + per - 1) / per)
}

// chunk returns a chunk of the table, without verifying its content.
func (s *Snapshot) chunk(n uint32) ([]byte, error) {
	per := recordsPerChunk(s.root.Dims)
	return s.value(summaryKind.key(n), int(min(per, s.root.slots-n*per))*recordSize(s.root.Dims))
}

// Summaries yields the summary of every leaf, in order, without touching a
// leaf. It verifies the whole table first. The Summary and its slices are
// reused for the next leaf.
func (s *Snapshot) Summaries() iter.Seq2[*Summary, error] {
	return func(yield func(*Summary, error) bool) {
		if err := s.walkSummaries(yield); err != nil {
			yield(nil, err)
		}
	}
}

func (s *Snapshot) walkSummaries(yield func(*Summary, error) bool) (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	size, per := recordSize(s.root.Dims), recordsPerChunk(s.root.Dims)
	var (
		ahead  readahead
		sum    uint32
		leaves int
	)
	table := make([][]byte, s.root.chunks())
	for n := range s.root.chunks() {
		chunk, err := s.chunk(n)
		if err != nil {
			return err
		}
		ahead.noteStretch(s, chunk, (len(table)-int(n))*blockSize)
		table[n] = chunk
		sum += summaryKind.key(n).checksum(chunk)
		for ; len(chunk) > 0; chunk = chunk[size:] {
			if le.Uint32(chunk) != 0 {
				leaves++
			}
		}
	}
	if sum != s.root.summarySum {
		return corrupt(s.path, fmt.Errorf("leaf summaries: %w", errChecksum))
	}

	var summary Summary
	// A copy, because a fault in the loop's body could not be handed to it.
	record := resize(nil, size)
	id := s.root.first
	for ; leaves > 0 && id < s.root.slots; leaves-- {
		copy(record, table[id/per][int(id%per)*size:])
		if id%per == 0 {
			ahead.noteStretch(s, table[id/per], 0) // only so that it is unloaded again
		}
		next := summary.view(id, record)
		if summary.Count == 0 || summary.Count > uint32(s.root.LeafSize) {
			break
		}
		if !yield(&summary, nil) {
			return nil
		}
		id = next
	}
	if leaves > 0 || id != NoLeaf {
		return corrupt(s.path, errors.New("leaf summaries: the leaves do not form one list"))
	}
	return nil
}

// Sizes returns the bytes that a leaf's sketch and payloads take.
func (s *Snapshot) Sizes(ref *Ref) (sketch, payloads int) {
	if s.root.Sketches {
		sketch = sketchBytes(s.root.Dims, int(ref.Count))
	}
	return sketch, int(ref.payloadSize)
}
