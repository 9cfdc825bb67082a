package geometry

import (
	"encoding/binary"
	"math"
)

// The readers of all formats hand over their geometries as WKB, which these
// functions write: little-endian, with ISO's codes.

// What to add to a type for vertices that have a height, or a measure.
const (
	WithZ Type = 1000
	WithM Type = 2000
)

// Multiple returns the type that holds several points, lines or polygons.
func (t Type) Multiple() Type { return t - Point + MultiPoint }

// AppendType appends the start of a geometry.
func AppendType(dst []byte, t Type) []byte {
	return binary.LittleEndian.AppendUint32(append(dst, 1), uint32(t))
}

// AppendCount appends a number of vertices, rings or parts.
func AppendCount(dst []byte, n int) []byte { return binary.LittleEndian.AppendUint32(dst, uint32(n)) }

// SetCount changes the count that ends at dst[end], for one that was not known in time.
func SetCount(dst []byte, end, n int) { binary.LittleEndian.PutUint32(dst[end-4:], uint32(n)) }

// AppendNumber appends one coordinate.
func AppendNumber(dst []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(x))
}
