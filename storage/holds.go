package storage

import "fmt"

// Holds says what the records of an index are. Each is stored as a [Point].
type Holds uint8

const (
	// HoldsPoints is for points, with one coordinate for each axis.
	HoldsPoints Holds = iota
	// HoldsBoxes is for closed boxes of 1 to 16 axes. The coordinates of each are
	// its minima and then its maxima.
	HoldsBoxes
	// HoldsShapes is for boxes of two axes whose payloads start with a geometry.
	// This package does not look inside those. It keeps each 8-aligned, and lets it
	// have up to [MaxShapePayload] bytes.
	HoldsShapes
)

// MaxShapePayload is the most bytes that a payload can have in an index of shapes.
const MaxShapePayload = 1 << 30

// String returns "points", "boxes" or "shapes".
func (h Holds) String() string {
	if h > HoldsShapes {
		return fmt.Sprintf("Holds(%d)", uint8(h))
	}
	return [...]string{"points", "boxes", "shapes"}[h]
}

// Centre returns the middle of a record, by which the records are ordered. For a
// point that is coords itself. Otherwise it is appended to buffer[:0].
//
// Stored indexes depend on how it is rounded.
func (h Holds) Centre(buffer, coords []float64) []float64 {
	if h == HoldsPoints {
		return coords
	}
	buffer = buffer[:0]
	for axis, high := range coords[len(coords)/2:] {
		// Halving first cannot overflow, and the conversions forbid fusing.
		buffer = append(buffer, float64(coords[axis]/2)+float64(high/2))
	}
	return buffer
}

// Axes returns the number of dimensions of the space that the records lie in.
func (h *Header) Axes() int {
	if h.Holds == HoldsPoints {
		return h.Dims
	}
	return h.Dims / 2
}

// ValidateRecord returns an [ErrInvalid] unless p can be stored in the index.
func (h *Header) ValidateRecord(p *Point) error {
	if h.Holds == HoldsPoints {
		return p.Validate(h.Dims)
	}
	noun, limit, axes := "box", MaxPayload, h.Axes()
	if h.Holds == HoldsShapes {
		noun, limit = "shape", MaxShapePayload
	}
	if len(p.Coords) != h.Dims {
		return fmt.Errorf("%w: %s %d has %d coordinates, but the index takes %d minima and then %d maxima",
			ErrInvalid, noun, p.ID, len(p.Coords), axes, axes)
	}
	for axis, low := range p.Coords[:axes] {
		switch high := p.Coords[axes+axis]; {
		case low-low != 0 || high-high != 0:
			return fmt.Errorf("%w: %s %d runs from %v to %v on axis %d, and both must be finite", ErrInvalid, noun, p.ID, low, high, axis+1)
		case low > high:
			return fmt.Errorf("%w: %s %d has its min %v above its max %v on axis %d", ErrInvalid, noun, p.ID, low, high, axis+1)
		}
	}
	if len(p.Payload) > limit {
		return fmt.Errorf("%w: the payload of %s %d has %d bytes, and the limit is %d", ErrInvalid, noun, p.ID, len(p.Payload), limit)
	}
	return nil
}
