package storage

import (
	"errors"
	"fmt"
	"io/fs"
)

var (
	// ErrInvalid reports a point, query or option that cannot be used. It is
	// [fs.ErrInvalid], which the errors of package curve match too.
	ErrInvalid = fs.ErrInvalid
	// ErrCorrupt reports a file that is damaged, or is not an index at all.
	ErrCorrupt = errors.New("corrupt index")
	// ErrNotIndex reports a file that shows no sign of being an index, such as a
	// table of points. It matches [ErrCorrupt] too.
	ErrNotIndex error = notIndex{}
	// ErrVersion reports a file in a format newer than this package reads.
	ErrVersion = errors.New("unsupported format version")
	// ErrLocked reports that the file is open elsewhere in a way that conflicts,
	// as when there is a writer already. The message says who is in the way.
	ErrLocked = errors.New("index is in use")
	// ErrBusy reports a write that cannot go ahead while this process is
	// still using the index for something else. Nothing has changed.
	ErrBusy = errors.New("index is busy")
)

type notIndex struct{}

func (notIndex) Error() string { return "not a hortree index" }
func (notIndex) Unwrap() error { return ErrCorrupt }

func foreign(path, why string) error { return fmt.Errorf("%s: %w: %s", path, ErrNotIndex, why) }

func corrupt(path string, cause error) error {
	return fmt.Errorf("%s: %w: %w", path, ErrCorrupt, cause)
}

var errChecksum = errors.New("wrong checksum")
