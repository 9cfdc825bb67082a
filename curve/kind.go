package curve

import (
	"fmt"
	"slices"
	"strings"
)

// A Kind names a curve. In one dimension every kind is plain numeric order,
// and in two all but Morton are Hilbert's curve.
type Kind uint8

// The kinds of curve. Their values are stored in files.
const (
	// Hyperorthogonal is Bos and Haverkort's curve that enters at the origin.
	Hyperorthogonal Kind = iota
	// HyperorthogonalFace is their curve that enters at (⅓, …, ⅓, 0).
	HyperorthogonalFace
	// Butz is Butz's generalization of Hilbert's curve, as Moore implemented it.
	Butz
	// Skilling is the curve that most libraries call the n-dimensional Hilbert
	// curve. Skilling's own code lists the axes in the opposite order.
	Skilling
	// Morton interleaves the bits of the axes, the last axis most significant.
	Morton
)

var kindNames = [...]string{"hyperorthogonal", "hyperorthogonal-face", "butz", "skilling", "morton"}

// Kinds returns every kind, the default first.
func Kinds() []Kind {
	return []Kind{Hyperorthogonal, HyperorthogonalFace, Butz, Skilling, Morton}
}

// String returns the name that UnmarshalText accepts.
func (k Kind) String() string {
	if k.validate() != nil {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kindNames[k]
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) {
	if err := k.validate(); err != nil {
		return nil, err
	}
	return []byte(kindNames[k]), nil
}

// UnmarshalText accepts "hyperorthogonal", "hyperorthogonal-face", "butz",
// "skilling" and "morton", in either case.
func (k *Kind) UnmarshalText(text []byte) error {
	i := slices.Index(kindNames[:], strings.ToLower(string(text)))
	if i < 0 {
		return invalid("curve %q: want one of %s", text, strings.Join(kindNames[:], ", "))
	}
	*k = Kind(i)
	return nil
}

func (k Kind) validate() error {
	if int(k) >= len(kindNames) {
		return invalid("curve number %d", uint8(k))
	}
	return nil
}
