package bcr

import (
	"context"
	"fmt"

	"github.com/hortree/hortree/curve"
)

// MaxDims is the most dimensions that [Worst] accepts.
const MaxDims = 10

// Worst returns the worst box-to-curve ratio over all sections of a curve, in
// 2 to [MaxDims] dimensions. Some section has the returned ratio, and none has
// more than 1e-6 above it. Each further dimension takes about four times as
// long. It is safe for concurrent use, and stops with the context's error.
//
// Morton's curve jumps, so its ratio has no bound; it is refused with an error
// that matches [curve.ErrInvalid], as a bad kind or dimension is.
func Worst(ctx context.Context, kind curve.Kind, dims int) (float64, error) {
	if dims < 2 || dims > MaxDims {
		return 0, fmt.Errorf("%w number of dimensions %d: want 2 to %d", curve.ErrInvalid, dims, MaxDims)
	}
	c, err := curve.New(kind, dims)
	if err != nil {
		return 0, err
	}
	m, err := observe(c)
	if err != nil {
		return 0, err
	}
	s := search{model: m, seen: map[junction]bool{}}
	return s.run(ctx)
}
