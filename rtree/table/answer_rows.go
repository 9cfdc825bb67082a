package table

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"runtime"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A batch carries only bytes: from a query to the worker that answers it, as its
// payload, and from there to the caller. These functions put parts of a [Row] into
// bytes, each after its length, and an unpacker takes them out in the same order.

func packBytes(dst, b []byte) []byte { return append(binary.AppendUvarint(dst, uint64(len(b))), b...) }

func packFloats(dst []byte, xs ...float64) []byte {
	dst = append(dst, byte(len(xs)))
	for _, x := range xs {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(x))
	}
	return dst
}

type unpacker []byte

func (u *unpacker) number() uint64 {
	n, size := binary.Uvarint(*u)
	*u = (*u)[size:]
	return n
}

// bytes returns nil for none.
func (u *unpacker) bytes() (b []byte) {
	if n := u.number(); n > 0 {
		b, *u = (*u)[:n:n], (*u)[n:]
	}
	return b
}

func (u *unpacker) floats(room []float64) []float64 {
	room = room[:0]
	for range u.number() {
		room, *u = append(room, math.Float64frombits(binary.LittleEndian.Uint64(*u))), (*u)[8:]
	}
	return room
}

// pack appends what all the rows of a query share. That is nothing in a plain join.
func (m *queryMaker) pack(dst []byte, carried []input.Value, key []byte, q *Query) []byte {
	for _, v := range carried {
		dst = packBytes(append(dst, byte(v.Kind)), v.Text)
	}
	if key != nil || m.places {
		dst = packBytes(dst, key)
	}
	if m.places {
		dst = packBytes(packFloats(dst, q.Coords...), q.Geometry)
	}
	return dst
}

// unpack is the inverse of pack, for a row that has room for the carried values.
func unpack(row *Row, u unpacker) {
	for i := range row.Carried {
		row.Carried[i] = input.Value{Kind: input.Kind(u.number()), Text: u.bytes()}
	}
	if row.QueryKey = nil; len(u) > 0 {
		row.QueryKey = u.bytes()
	}
	if len(u) > 0 {
		row.At, row.Shape = u.floats(row.At), u.bytes()
	}
}

// newReporter returns what makes rows of results on one worker.
func (a *Answer) newReporter(encode rowEncoder) rtree.Reporter {
	q, limit := &a.question, int64(math.MaxInt64)
	if q.Limit != nil { // which ties may not pass
		limit = int64(*q.Limit)
	}
	row := &Row{Carried: make([]input.Value, len(a.carried))}
	return func(dst []byte, found *rtree.Answer) (_ []byte, err error) {
		results := found.Neighbors
		if found.Count > limit {
			results = results[:max(0, int64(len(results))-(found.Count-limit))]
		}
		row.Query, row.Count, row.Result = found.Query.ID, 0, nil
		unpack(row, found.Query.Payload)
		if found.Last && (q.Count || q.Unmatched && found.Count == 0) {
			row.Count, row.Closest = min(found.Count, limit), row.Closest[:0]
			return encode(dst, row)
		}
		for i := 0; i < len(results) && err == nil; i++ {
			if row.Result = &results[i]; q.Closest {
				row.Closest, err = a.closest(row.Closest[:0], found.Query, row)
			}
			if err == nil {
				dst, err = encode(dst, row)
			}
		}
		return dst, err
	}
}

// closest appends the point of a row's result that is nearest to its query.
func (a *Answer) closest(dst []float64, q *rtree.Query, row *Row) ([]float64, error) {
	dims, place, found := a.info.Dims, a.table.place, row.Result.Coords
	if dst = append(dst, found[:dims]...); a.info.Holds == rtree.HoldsPoints {
		return dst, nil
	}
	for axis, x := range row.At[:min(dims, len(row.At))] {
		dst[axis] = min(max(x, found[axis]), found[dims+axis])
	}
	if a.info.Holds == rtree.HoldsBoxes && len(row.At) > 0 && a.options.Metric != rtree.GreatCircle && a.options.Periods == nil {
		return dst, nil
	}
	at, err := a.asker.Closest(*q, row.Result.Point)
	dst[place.East], dst[max(place.North, 0)] = at[0], at[1]
	return dst, err
}

// Rows returns the rows in the order of the queries. A row has the result's whole
// payload, and lasts until the next. Its Result is nil if it is a count, or the row
// of a query that found nothing.
func (a *Answer) Rows(ctx context.Context) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		r := &rowReader{yield: yield, row: Row{Carried: make([]input.Value, len(a.carried))}}
		m := &queryMaker{needs: needs{a.schema.HasPayloads() || a.info.Holds == rtree.HoldsShapes, a.question.Count}}
		err := a.run(ctx, r, m.needs, func() rowEncoder {
			var shared []byte
			return func(dst []byte, row *Row) ([]byte, error) {
				shared = m.pack(shared[:0], row.Carried, row.QueryKey, &Query{Coords: row.At, Geometry: row.Shape})
				return packRow(dst, shared, row), nil
			}
		})
		if r.yielding { // the loop's body has ended a worker's goroutine, and meant the caller's
			runtime.Goexit()
		}
		if err != nil && !errors.Is(err, errEnough) {
			yield(nil, err)
		}
	}
}

func packRow(dst, shared []byte, row *Row) []byte {
	dst = binary.AppendUvarint(binary.AppendUvarint(packBytes(dst, shared), row.Query), uint64(row.Count))
	n := row.Result
	if n == nil {
		return packFloats(dst)
	}
	dst = binary.AppendUvarint(packFloats(dst, n.Coords...), n.ID)
	return packBytes(packFloats(binary.AppendUvarint(dst, math.Float64bits(n.Distance)), row.Closest...), n.Payload)
}

// A rowReader yields the rows whose bytes are written to it.
type rowReader struct {
	yield    func(*Row, error) bool
	yielding bool
	row      Row
	result   rtree.Neighbor
	payload  []byte
}

var errEnough = errors.New("the loop has ended")

func (r *rowReader) Write(rows []byte) (int, error) {
	for u := unpacker(rows); len(u) > 0; {
		row, n := &r.row, &r.result
		unpack(row, u.bytes())
		row.Query, row.Count, row.Result, row.Closest = u.number(), int64(u.number()), nil, row.Closest[:0]
		if n.Coords = u.floats(n.Coords); len(n.Coords) > 0 {
			n.ID, n.Distance, row.Closest = u.number(), math.Float64frombits(u.number()), u.floats(row.Closest)
			r.payload = append(r.payload[:0], u.bytes()...) // a shape's has to be aligned
			row.Result, n.Payload = n, r.payload
		}
		r.yielding = true
		more := r.yield(row, nil)
		if r.yielding = false; !more {
			return 0, errEnough
		}
	}
	return len(rows), nil
}
