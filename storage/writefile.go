package storage

import (
	"bufio"
	"cmp"
	"io"
	"os"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// WriteFile makes what write writes the content of the file at path, in the way
// that an index is published: the file appears complete and durable, or the path
// stays as it was. It is for exports, backups and other files made from an index.
//
// A link is followed. A file that is replaced passes on its owner, group and
// permissions, as far as the system lets this process set them. A device or pipe
// cannot be replaced, and is written directly.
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
	if err := temp.Publish(); err != nil {
		return err
	}
	return temp.SyncName()
}

func writeBuffered(to io.Writer, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(to, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
