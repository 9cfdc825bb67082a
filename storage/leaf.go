package storage

// Slack is the spare capacity, in bytes, of every leaf and sketch that a
// [Reader] returns, and of what [Reader.Payload] gives for a shape.
// Vector code may read that far past the end.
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
