package storage

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"

	"go.etcd.io/bbolt"
)

// In an index of shapes, a large payload is a value of its own, and its leaf holds
// only a stub. The value has a number that is never used again, so it stays where
// it is when its point moves to another leaf. It is alone in a nested bucket,
// because bbolt rewrites all the values that share a node.

// LargePayload is the size above which the payload of a shape lies apart from its
// leaf. Such a payload wastes half a page on average.
const LargePayload = 16 << 10

// A stub stands for a large payload:
//
//	0  number u32 | size u32 | checksum u32
type stub struct{ number, size, sum uint32 }

const stubSize = 12

func parseStub(b []byte) stub {
	return stub{number: le.Uint32(b), size: le.Uint32(b[4:]), sum: le.Uint32(b[8:])}
}

func (s stub) key() key { return largeKind.key(s.number) }

func (s stub) bytes() []byte {
	return le.AppendUint32(le.AppendUint32(le.AppendUint32(nil, s.number), s.size), s.sum)
}

// IsLarge reports whether a payload lies apart from its leaf in the index.
func (h *Header) IsLarge(payload []byte) bool {
	return h.Holds == HoldsShapes && len(payload) > LargePayload
}

var errTooManyLarge = fmt.Errorf("%w: the file has used all its numbers for large payloads; compact it", ErrInvalid)

// newStub gives a large payload the next number.
func (r *root) newStub(payload []byte) (stub, error) {
	if r.nextLarge == math.MaxUint32 {
		return stub{}, errTooManyLarge
	}
	s := stub{number: r.nextLarge, size: uint32(len(payload))}
	s.sum = s.key().checksum(payload)
	r.nextLarge++
	return s, nil
}

// PutLarge writes a payload for which [Header.IsLarge] is true, and returns its
// stub. Exactly one point that is appended later must have that, by way of
// [Block.EncodeStubs].
func (d *Draft) PutLarge(payload []byte) ([]byte, error) {
	s, err := d.root.newStub(payload)
	if err != nil {
		return nil, err
	}
	d.root.largeBytes += int64(s.size)
	return s.bytes(), d.put(s.key(), payload)
}

// LargeBytes returns the size of all the payloads that lie apart from their leaves.
func (s *Snapshot) LargeBytes() int64 { return s.root.largeBytes }

// large returns the payload that a stub stands for. recent is its leaf, if that has
// changed since the checkpoint. A sweep shows in successive values of step.
func (r *Reader) large(step uint32, recent *recentLeaf, stub stub) ([]byte, error) {
	s := r.snapshot
	if stub.number >= s.stored.nextLarge {
		if recent == nil || recent.large[stub.number] == nil {
			return nil, s.corrupt(stub.key(), errMalformed)
		}
		return recent.large[stub.number], nil
	}
	// The stub may have been damaged since it was verified.
	if start := s.verified.get(largeKind, stub.number); start != nil && !overruns(s.file, start, int(stub.size)) {
		return valueAt(start, int(stub.size)), nil
	}
	value, err := s.value(stub.key(), int(stub.size))
	if err != nil {
		return nil, err
	}
	var sum uint32
	s.prefetch(value[:min(len(value), sweepStart)])
	for part := range slices.Chunk(value, adviceUnit) { // a long one is a sweep in itself
		r.ahead[largeKind-sketchKind].note(s, step, part)
		sum = crc32.Update(sum, castagnoli, part)
	}
	if len(value) == 0 || stub.key().seal(sum) != stub.sum {
		return nil, s.corrupt(stub.key(), errChecksum)
	}
	s.verified.set(largeKind, stub.number, &value[0])
	return value, nil
}

// fetchLarge makes the payloads of a leaf include the large ones. With afresh it
// verifies those again.
func (r *Reader) fetchLarge(p *Payloads, leaf uint32, recent *recentLeaf, afresh bool) (err error) {
	for i, stub := range p.stubs() {
		if p.large == nil {
			p.large = make([][]byte, p.points)
		}
		if afresh {
			r.snapshot.verified.forget(stub.key())
		}
		if p.large[i], err = r.large(leaf, recent, stub); err != nil {
			return err
		}
		p.large[i] = slices.Clip(p.large[i])
	}
	return nil
}

// storedStubs returns the stubs that a leaf had at the checkpoint.
func (s *Snapshot) storedStubs(id uint32) (stubs []stub, err error) {
	record, err := s.storedRecord(id)
	var old Summary
	if old.view(id, record); err != nil || old.payloadSize == 0 {
		return nil, err
	}
	value, err := s.verify(payloadKind, &old.Ref, int(old.payloadSize))
	return s.root.stubsIn(value, int(old.Count)), err
}

func (h *Header) stubsIn(value []byte, points int) (stubs []stub) {
	payloads := h.viewPayloads(value, points)
	for _, s := range payloads.stubs() {
		stubs = append(stubs, s)
	}
	return stubs
}

// addRecentLarge adds the large payloads that have come since the checkpoint to
// values, and nil for those that have gone.
func (s *Snapshot) addRecentLarge(values map[key][]byte) error {
	if s.root.nextLarge == 0 {
		return nil
	}
	gone, kept := map[key][]byte{}, []stub(nil)
	for id, leaf := range s.recent.all() {
		if leaf.onlyLinked() {
			continue
		}
		old, err := s.storedStubs(id)
		if err != nil {
			return err
		}
		for _, stub := range old {
			gone[stub.key()] = nil
		}
		kept = append(kept, s.root.stubsIn(leaf.values[payloadKind], int(countOf(leaf.record)))...)
		for number, payload := range leaf.large {
			values[largeKind.key(number)] = payload
		}
	}
	for _, stub := range kept {
		delete(gone, stub.key())
	}
	maps.Copy(values, gone)
	return nil
}

// A heldStub is a stub and the leaf that holds it.
type heldStub struct {
	stub
	leaf uint32
}

// allStubs returns the stubs of every leaf, by number.
func (s *Snapshot) allStubs() (all []heldStub, err error) {
	reader := s.Reader()
	for id := uint32(0); id < s.root.slots && s.root.nextLarge > 0; id++ {
		ref, err := s.Ref(id)
		if err != nil {
			return nil, err
		}
		payloads, err := reader.entries(&ref)
		if err != nil {
			return nil, err
		}
		for _, stub := range payloads.stubs() {
			all = append(all, heldStub{stub, id})
		}
	}
	slices.SortFunc(all, func(a, b heldStub) int { return cmp.Compare(a.number, b.number) })
	return all, nil
}

// copyLarge puts every large payload, in the order of the keys. With sizesOnly it
// reads none, and puts zeros.
func (s *Snapshot) copyLarge(put func(key uint64, value []byte) error, sizesOnly bool) error {
	all, err := s.allStubs()
	reader, value := s.Reader(), []byte(nil)
	for i := 0; i < len(all) && err == nil; i++ {
		if at := all[i]; sizesOnly {
			value = resize(value, int(min(at.size, MaxShapePayload)))
		} else {
			s.verified.forget(at.key())
			value, err = reader.large(at.number, s.recent.get(at.leaf), at.stub)
		}
		if err == nil {
			err = put(uint64(all[i].key()), value)
		}
	}
	return err
}

// writeValue puts a value in the bucket, or deletes it if it is empty.
func writeValue(bucket *bbolt.Bucket, k key, value []byte) (err error) {
	switch {
	case k.kind() == largeKind && len(value) == 0:
		return bucket.DeleteBucket(k.bytes())
	case len(value) == 0:
		return bucket.Delete(k.bytes())
	case k.kind() == largeKind:
		if bucket, err = bucket.CreateBucket(k.bytes()); err != nil {
			return err
		}
	}
	return bucket.Put(k.bytes(), value)
}
