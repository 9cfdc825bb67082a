//go:build !linux

package osfile

import (
	"errors"
	"os"
)

// CanShare is false. On macOS and the BSDs, bbolt's lock on the whole file conflicts
// with a lock on any byte. Windows can neither replace a file that a reader has
// open, nor map more of it than there is.
func CanShare(*os.File) bool { return false }

// TryLock is not supported.
func (Range) TryLock(*os.File, bool) (bool, error) { return false, errors.ErrUnsupported }

// Unlock is not supported.
func (Range) Unlock(*os.File) error { return errors.ErrUnsupported }

// Holder is not supported.
func (Range) Holder(*os.File) (Range, error) { return Range{}, errors.ErrUnsupported }

// Unlock is not supported.
func Unlock(*os.File) error { return errors.ErrUnsupported }

// Map is not supported.
func Map(*os.File, int) ([]byte, error) { return nil, errors.ErrUnsupported }

// Unmap is not supported.
func Unmap([]byte) error { return errors.ErrUnsupported }

// IsAt reports whether path still leads to f.
func IsAt(f *os.File, path string) (bool, error) { return isAtByStat(f, path) }

// PassesFor is false: it is not known.
func (*Temp) PassesFor(*os.File) bool { return false }
