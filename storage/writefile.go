package storage

import (
	"bufio"
	"cmp"
	"io"
	"os"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// WriteFile creates or replaces the file at path with the output of write, in the
// way that an index is published: either the file appears complete and durable, or
// the path stays as it was. It is for backups, exports and the like.
//
// It fails with [ErrLocked] rather than replace an index that is open for writing,
// or on Windows any file that is open. A link is followed. A file that is replaced
// passes on its owner, group and permissions, as far as the system lets this
// process set them. A device or pipe cannot be replaced, and is written directly.
func WriteFile(path string, write func(io.Writer) error) error {
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(writeBuffered(f, write), f.Close())
	}
	temp, err := osfile.CreateTemp(path, true)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if err := writeBuffered(temp, write); err != nil {
		return err
	}
	if err := temp.Sync(); err != nil {
		return err
	}
	return publish(temp, true)
}

func writeBuffered(to io.Writer, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(to, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
