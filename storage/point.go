package storage

import (
	"fmt"
	"slices"
)

const (
	// MaxDims is the most coordinates a point can have.
	MaxDims = 32
	// MaxPayload is the most bytes a point's payload can have.
	MaxPayload = 64 << 10
)

// A Point is what an index stores, exactly as given. Neither ids nor
// coordinates need be unique.
type Point struct {
	ID      uint64
	Coords  []float64 // finite
	Payload []byte    // optional; at most MaxPayload bytes, or MaxShapePayload for a shape
}

// Clone returns a copy that shares no memory with p.
func (p Point) Clone() Point {
	return Point{ID: p.ID, Coords: slices.Clone(p.Coords), Payload: slices.Clone(p.Payload)}
}

// Validate returns an [ErrInvalid] unless p can be stored in an index of points
// with dims dimensions. [Header.ValidateRecord] serves for every index.
func (p Point) Validate(dims int) error {
	if len(p.Coords) != dims {
		return fmt.Errorf("%w: point %d has %d coordinates, but the index has %d dimensions", ErrInvalid, p.ID, len(p.Coords), dims)
	}
	for axis, x := range p.Coords {
		if x-x != 0 {
			return fmt.Errorf("%w: coordinate %d of point %d is %v", ErrInvalid, axis+1, p.ID, x)
		}
	}
	if len(p.Payload) > MaxPayload {
		return fmt.Errorf("%w: the payload of point %d has %d bytes, and the limit is %d", ErrInvalid, p.ID, len(p.Payload), MaxPayload)
	}
	return nil
}
