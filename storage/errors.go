package storage

import (
	"errors"
	"fmt"
)

var (
	// ErrInvalid reports a point, query or option that cannot be used.
	ErrInvalid = errors.New("invalid argument")
	// ErrCorrupt reports a file that is damaged, or is not an index at all.
	ErrCorrupt = errors.New("corrupt index")
	// ErrVersion reports a file in a format newer than [FormatVersion].
	ErrVersion = errors.New("unsupported format version")
	// ErrLocked reports that the file is open elsewhere in a way that
	// conflicts: a writer excludes everyone else.
	ErrLocked = errors.New("index is in use")
	// ErrBusy reports a write that cannot go ahead while this process is
	// still using the index for something else. Nothing has changed.
	ErrBusy = errors.New("index is busy")
)

func corrupt(path string, cause error) error {
	return fmt.Errorf("%s: %w: %w", path, ErrCorrupt, cause)
}

var errChecksum = errors.New("wrong checksum")
