package curve

import (
	"fmt"
	"io/fs"
)

// ErrInvalid is matched by every error of this package. Those errors also match
// [fs.ErrInvalid], which is the ErrInvalid of packages rtree and storage.
var ErrInvalid error = invalidError{}

type invalidError struct{}

func (invalidError) Error() string { return "invalid" }
func (invalidError) Unwrap() error { return fs.ErrInvalid }

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w "+format, append([]any{ErrInvalid}, args...)...)
}
