package storage

import "slices"

// Slack is the spare capacity, in bytes, of every leaf and sketch that a
// [Reader] returns. Vector code may read that far past the end.
const Slack = 64

// A Leaf is a view of a leaf's points, valid until its snapshot is closed. It
// must not be modified. On disk it is the same columns, back to back.
type Leaf struct {
	Columns []float64 // all first coordinates, then all second ones, and so on
	IDs     []uint64
}

func leafBytes(dims, points int) int { return 8 * (dims + 1) * points }

func viewLeaf(value []byte, points int) Leaf {
	split := len(value) - 8*points
	return Leaf{Columns: words[float64](value[:split]), IDs: words[uint64](value[split:])}
}

// Coords copies the coordinates of point i into dst, which has one element for
// each axis.
func (l *Leaf) Coords(dst []float64, i int) {
	columns, n := l.Columns, len(l.IDs)
	if len(dst) == 2 { // where windows find the most points for their work
		dst[0], dst[1] = columns[i], columns[n+i]
		return
	}
	for axis := range dst {
		dst[axis] = columns[i]
		i += n
	}
}

// set makes p point i of a leaf that is being encoded.
func (l *Leaf) set(i int, p *Point) {
	l.IDs[i] = p.ID
	for axis, x := range p.Coords {
		l.Columns[axis*len(l.IDs)+i] = x
	}
}

// Payloads is a view of the payloads of a leaf's points, valid until its
// snapshot is closed. On disk it is a u32 for each point that says where its
// payload ends, then the payloads, then padding. A leaf whose payloads are all
// empty stores nothing.
type Payloads struct{ ends, bytes []byte }

// At returns the payload of point i, which must not be modified.
func (p Payloads) At(i int) []byte {
	if p.ends == nil {
		return nil
	}
	var start uint32
	if i > 0 {
		start = le.Uint32(p.ends[4*i-4:])
	}
	// The offsets were verified, but the file may have been damaged since.
	end := min(le.Uint32(p.ends[4*i:]), uint32(len(p.bytes)))
	return p.bytes[min(start, end):end:end]
}

func viewPayloads(value []byte, points int) Payloads {
	return Payloads{ends: value[:4*points], bytes: value[4*points:]}
}

func validPayloads(value []byte, points int) bool {
	if len(value) < 4*points {
		return false
	}
	var start uint32
	for i := range points {
		end := le.Uint32(value[4*i:])
		if end < start || end-start > MaxPayload {
			return false
		}
		start = end
	}
	return padded(4*points+int(start)) == len(value)
}

func appendPayloads(value []byte, points []Point) []byte {
	end := 0
	for i := range points {
		end += len(points[i].Payload)
	}
	if end == 0 {
		return value
	}
	value = slices.Grow(value, padded(4*len(points)+end))
	end = 0
	for i := range points {
		end += len(points[i].Payload)
		value = le.AppendUint32(value, uint32(end))
	}
	for i := range points {
		value = append(value, points[i].Payload...)
	}
	return pad(value)
}
