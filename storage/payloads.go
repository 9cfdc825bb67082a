package storage

import (
	"iter"
	"slices"
)

// Payloads is a view of the payloads of a leaf's points, valid until its
// snapshot is closed.
//
// On disk it is a u32 for each point that says where its entry ends, then the
// entries, then padding. An entry is the payload, or if the top bit of its end is
// set, the stub of a large one. In an index of shapes each entry is 8-aligned. A
// leaf whose payloads are all empty stores nothing.
type Payloads struct {
	value  []byte
	points int
	align  int      // one less than the alignment of the entries
	large  [][]byte // by point, what the stubs stand for, once they are fetched
}

const stubBit = 1 << 31

// At returns the payload of point i, which must not be modified.
func (p Payloads) At(i int) []byte {
	entry, isStub := p.entry(i)
	if isStub && p.large != nil {
		return p.large[i]
	}
	return slices.Clip(entry)
}

func (p *Payloads) entry(i int) (entry []byte, isStub bool) {
	if len(p.value) == 0 {
		return nil, false
	}
	return entryAt(p.value, p.points, i, p.align)
}

// entryAt returns the entry of point i, with the capacity of the whole value.
func entryAt(value []byte, points, i, align int) (entry []byte, isStub bool) {
	ends, entries := value[:4*points], value[(4*points+align)&^align:]
	var start uint32
	if i > 0 {
		start = (le.Uint32(ends[4*i-4:])&^stubBit + uint32(align)) &^ uint32(align)
	}
	// The offsets were verified, but the file may have been damaged since.
	marked := le.Uint32(ends[4*i:])
	end := min(marked&^stubBit, uint32(len(entries)))
	start = min(start, end)
	return entries[start:end], marked >= stubBit && end-start == stubSize
}

// stubs yields the points that have large payloads, and their stubs.
func (p *Payloads) stubs() iter.Seq2[int, stub] {
	return func(yield func(int, stub) bool) {
		for i := 0; p.align > 0 && i < p.points; i++ {
			if entry, isStub := p.entry(i); isStub && !yield(i, parseStub(entry)) {
				return
			}
		}
	}
}

func (p *Payloads) largeBytes() (size int64) {
	for _, s := range p.stubs() {
		size += int64(s.size)
	}
	return size
}

// payloadAlign returns one less than the alignment of a leaf's entries.
func (h *Header) payloadAlign() int {
	if h.Holds == HoldsShapes {
		return 7
	}
	return 0
}

func (h *Header) viewPayloads(value []byte, points int) Payloads {
	return Payloads{value: value, points: points, align: h.payloadAlign()}
}

func (h *Header) validPayloads(value []byte, points int) bool {
	if len(value) < 4*points {
		return false
	}
	align, end := h.payloadAlign(), 0
	for i := range points {
		start, marked := (end+align)&^align, le.Uint32(value[4*i:])
		if end = int(marked &^ stubBit); end < start || end-start > MaxPayload {
			return false
		}
		if marked >= stubBit && (h.Holds != HoldsShapes || end-start != stubSize) {
			return false
		}
	}
	return padded((4*points+align)&^align+end) == len(value)
}

// encodePayloads returns the value for the points' payloads, in buffer's memory if
// that has room. isStub, unless it is empty, says which of them are stubs.
func (h *Header) encodePayloads(buffer []byte, points []Point, isStub []bool) []byte {
	align, size := h.payloadAlign(), 0
	for i := range points {
		size += (len(points[i].Payload) + align) &^ align
	}
	if size == 0 {
		return buffer[:0]
	}
	head := (4*len(points) + align) &^ align
	value := resize(buffer, padded(head+size)+Slack)[:padded(head+size)]
	clear(value)
	end := 0
	for i := range points {
		end = (end + align) &^ align
		end += copy(value[head+end:], points[i].Payload)
		marked := uint32(end)
		if len(isStub) > 0 && isStub[i] {
			marked |= stubBit
		}
		le.PutUint32(value[4*i:], marked)
	}
	return value
}
