package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hortree/hortree/storage/internal/osfile"
)

var errBigEndian = fmt.Errorf("%w: index files need a little-endian processor", errors.ErrUnsupported)

// OpenOptions say how to open a file.
type OpenOptions struct {
	// Writable, Share and Wait mean what they do in package rtree.
	Writable, Share bool
	Wait            time.Duration
	// Advances says that [File.Advance] will be called. A reader then maps room for
	// the file to grow into, so that it need not open that again.
	Advances bool
}

// Open is [OpenContext] with the default options, apart from Writable.
func Open(path string, writable bool) (*File, error) {
	return OpenContext(context.Background(), path, OpenOptions{Writable: writable})
}

// OpenContext opens an existing index. One process may write a file, and any number
// may read it. If another is in the way for longer than the options allow, it fails
// with [ErrLocked].
func OpenContext(ctx context.Context, path string, options OpenOptions) (*File, error) {
	if !littleEndian() {
		return nil, errBigEndian
	}
	f, deadline := &File{path: path}, time.Now().Add(cmp.Or(options.Wait, lockTimeout))
	var err error
	if options.Writable {
		err = f.openToWrite(ctx, deadline)
	} else {
		err = whileLocked(ctx, deadline, func() error { return f.openToRead(&options) })
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) openToWrite(ctx context.Context, deadline time.Time) error {
	open := func(writable bool) error {
		return whileLocked(ctx, deadline, func() (err error) {
			f.handle, err = openPath(f.path, writable)
			return err
		})
	}
	if err := open(false); err != nil {
		return err
	}
	// Opening for writing makes bbolt load the freelist unchecked.
	if err := errors.Join(f.handle.verifyBranches(f.path), f.handle.release()); err != nil {
		return err
	}
	if err := open(true); err != nil {
		return err
	}
	if err := f.clearOfGuests(ctx, deadline); err != nil {
		return errors.Join(err, f.release())
	}
	return nil
}

// openToRead makes one attempt. It locks the whole file if it can, unless it is to
// share that, and otherwise comes in as a guest.
func (f *File) openToRead(options *OpenOptions) error {
	file, err := openRegular(f.path, false)
	if err != nil {
		return err
	}
	if shares := osfile.CanShare(file); !shares || !options.Share {
		switch f.handle, err = openPath(f.path, false); {
		case !errors.Is(err, ErrLocked):
			_ = file.Close() // nothing was done with it
			return err
		case !shares:
			return errors.Join(locked(f.path, lockingWriter), file.Close())
		}
	}
	f.handle = newHandle(f.path, file)
	f.handle.guest = &guest{file: file, advances: options.Advances}
	if _, err := f.catchUp(); err != nil {
		return errors.Join(err, f.release())
	}
	return nil
}
