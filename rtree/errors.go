package rtree

import (
	"errors"

	"github.com/hortree/hortree/storage"
)

var (
	// ErrInvalid reports a point, query or option that cannot be used.
	ErrInvalid = storage.ErrInvalid
	// ErrCorrupt reports a file that is damaged, or is not an index at all.
	ErrCorrupt = storage.ErrCorrupt
	// ErrNotIndex reports a file that shows no sign of being an index, such as a
	// table of points. It matches [ErrCorrupt] too.
	ErrNotIndex = storage.ErrNotIndex
	// ErrVersion reports a file in a newer format than this package reads.
	ErrVersion = storage.ErrVersion
	// ErrLocked reports that the file is open elsewhere in a way that conflicts,
	// as when there is a writer already. The message says who is in the way.
	ErrLocked = storage.ErrLocked
	// ErrBusy reports a write that was refused because waiting might never
	// end. Nothing has changed. See [Index.Update].
	ErrBusy = storage.ErrBusy
	// ErrClosed reports the use of a closed index or a finished transaction.
	ErrClosed = errors.New("index or transaction is closed")
	// ErrReadOnly reports a write to an index that cannot take it.
	ErrReadOnly = errors.New("index is read-only")
	// ErrNotFound reports that the point to delete is not in the index.
	ErrNotFound = errors.New("point not found")
)
