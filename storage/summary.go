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

func countOf(record []byte) uint32 { return le.Uint32(record) }

func nextOf(record []byte) uint32 { return le.Uint32(record[4:]) }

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
	s.ID, s.Count, s.payloadSize = id, countOf(record), le.Uint32(record[20:])
	for i := range s.sums {
		s.sums[i] = le.Uint32(record[8+4*i:])
	}
	s.First.ID = le.Uint64(record[24:])
	s.setFloats(words[float64](record[recordFixedSize:]))
	return nextOf(record)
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

// chunkSize returns the bytes in chunk n, which must be one of them.
func (r *root) chunkSize(n uint32) int {
	per := recordsPerChunk(r.Dims)
	return int(min(per, r.slots-n*per)) * recordSize(r.Dims)
}

// storedChunk returns a chunk as of the checkpoint, without verifying its content.
func (s *Snapshot) storedChunk(n uint32) ([]byte, error) {
	return s.value(summaryKind.key(n), s.stored.chunkSize(n))
}

// currentChunk returns a copy of a chunk with the recent leaves in it, and what
// those add to its checksum.
func (s *Snapshot) currentChunk(n uint32) (chunk []byte, growth uint32, err error) {
	k, size, per := summaryKind.key(n), recordSize(s.root.Dims), recordsPerChunk(s.root.Dims)
	chunk = make([]byte, s.root.chunkSize(n))
	if n < s.stored.chunks() {
		stored, err := s.storedChunk(n)
		if err != nil {
			return nil, 0, err
		}
		growth -= k.checksum(chunk[:copy(chunk, stored)])
	}
	for i := range len(chunk) / size {
		if l := s.recent.get(n*per + uint32(i)); l != nil {
			copy(chunk[i*size:], l.record)
		}
	}
	return chunk, growth + k.checksum(chunk), nil
}

// storedRecord returns the summary of leaf id as of the checkpoint. It is all
// zeros if there was no such leaf, or if the error is not nil.
func (s *Snapshot) storedRecord(id uint32) (_ []byte, err error) {
	size, per := recordSize(s.root.Dims), recordsPerChunk(s.root.Dims)
	if id < s.stored.slots {
		var chunk []byte
		if chunk, err = s.storedChunk(id / per); err == nil {
			return chunk[int(id%per)*size:][:size], nil
		}
	}
	return resize(nil, size), err
}

// record is like storedRecord, as of the snapshot's commit.
func (s *Snapshot) record(id uint32) ([]byte, error) {
	if l := s.recent.get(id); l != nil {
		return l.record, nil
	}
	return s.storedRecord(id)
}

// Ref returns the Ref of leaf id, which has a Count of 0 if there is no such leaf.
// It relies on [Snapshot.Summaries] having verified the summaries once. See also
// [Snapshot.Recover].
func (s *Snapshot) Ref(id uint32) (Ref, error) {
	record, err := s.record(id)
	var summary Summary
	if summary.view(id, record); summary.Count > uint32(s.root.LeafSize) {
		return Ref{}, s.corrupt(leafKind.key(id), errMalformed)
	}
	return summary.Ref, err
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

func (s *Snapshot) verifySummaries() error {
	return s.walkSummaries(func(*Summary, error) bool { return true })
}

func (s *Snapshot) walkSummaries(yield func(*Summary, error) bool) (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	size, per := recordSize(s.root.Dims), recordsPerChunk(s.root.Dims)
	var (
		ahead  readahead
		sum    uint32
		leaves int
	)
	table := make([][]byte, s.stored.chunks())
	for n := range s.stored.chunks() {
		chunk, err := s.storedChunk(n)
		if err != nil {
			return err
		}
		ahead.noteStretch(s, chunk, (len(table)-int(n))*blockSize)
		table[n] = chunk
		sum += summaryKind.key(n).checksum(chunk)
		for ; len(chunk) > 0; chunk = chunk[size:] {
			leaves += int(min(countOf(chunk), 1))
		}
	}
	if sum != s.stored.summarySum {
		return corrupt(s.path, fmt.Errorf("leaf summaries: %w", errChecksum))
	}
	for id, l := range s.recent.all() {
		if leaves += int(min(countOf(l.record), 1)); id < s.stored.slots {
			leaves -= int(min(countOf(table[id/per][int(id%per)*size:]), 1))
		}
	}

	var summary Summary
	// A copy, because a fault in the loop's body could not be handed to it.
	record := resize(nil, size)
	id := s.root.first
	for ; leaves > 0 && id < s.root.slots; leaves-- {
		if l := s.recent.get(id); l != nil {
			copy(record, l.record)
		} else if id >= s.stored.slots {
			break
		} else if copy(record, table[id/per][int(id%per)*size:]); id%per == 0 {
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
	return s.root.valueSize(sketchKind, ref), s.root.valueSize(payloadKind, ref)
}
