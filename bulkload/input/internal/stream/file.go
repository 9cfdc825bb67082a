// Package stream turns files and pipes into plain bytes: it counts them,
// undoes compression, archives and text encodings, and lets a context interrupt
// it all.
package stream

import (
	"bufio"
	"context"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/message"
)

// A File is the decompressed content of a file, a pipe or a member of an archive.
type File struct {
	*bufio.Reader
	// Name is the path, on disk or in the archive. It is empty for standard input.
	Name string
	// IsFolder is set for a folder, which has no content but for [File.Local].
	IsFolder bool

	ctx     context.Context
	count   *atomic.Int64
	disk    *os.File // set if the content lies on disk as it is
	archive *Archive // of which it is a member
	decoded bool     // from an encoding that it marked, or that was named
	notes   *[]error
	parts   []*File // that were opened through it, and end with it
	closers []func()
}

func newFile(ctx context.Context, name string, count *atomic.Int64) *File {
	return &File{Name: name, ctx: ctx, count: count, notes: new([]error)}
}

// Context returns the context under which the file was opened.
func (f *File) Context() context.Context { return f.ctx }

// Note leaves a message for the user, of something assumed or left out.
func (f *File) Note(format string, args ...any) {
	*f.notes = append(*f.notes, message.Errorf(format, args...))
}

// TakeNotes returns the notes that are new, also those of the file's parts.
func (f *File) TakeNotes() (notes []error) {
	notes, *f.notes = *f.notes, nil
	return notes
}

// Defer has Close call release, before whatever was deferred earlier.
func (f *File) Defer(release func()) { f.closers = append(f.closers, release) }

// Open opens the file at path. Bytes are added to count as they are read.
func Open(ctx context.Context, path string, count *atomic.Int64, tapes *Tapes) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	f := newFile(ctx, path, count)
	if f.IsFolder = info.IsDir(); f.IsFolder {
		return f.start(strings.NewReader(""))
	}
	if !info.Mode().IsRegular() {
		// Even opening a named pipe can block.
		return f.startPipe(path, tapes, func() (io.ReadCloser, error) { return os.Open(path) })
	}
	disk, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.disk = disk
	f.Defer(func() { _ = disk.Close() })
	return f.start(disk)
}

// OpenPipe is Open for a reader that may block.
func OpenPipe(ctx context.Context, r io.Reader, count *atomic.Int64, tapes *Tapes) (*File, error) {
	return newFile(ctx, "", count).startPipe("-", tapes, func() (io.ReadCloser, error) { return io.NopCloser(r), nil })
}

func (f *File) startPipe(name string, tapes *Tapes, open func() (io.ReadCloser, error)) (*File, error) {
	return f.start(tapes.through(name, func() io.Reader { return f.pump(open) }))
}

// pump reads on a goroutine of its own, which cancellation can leave behind.
func (f *File) pump(open func() (io.ReadCloser, error)) io.Reader {
	pr, pw := io.Pipe()
	stop := context.AfterFunc(f.ctx, func() { pw.CloseWithError(f.ctx.Err()) })
	f.Defer(func() { stop(); _ = pr.Close() })
	go func() {
		r, err := open()
		if err == nil {
			_, err = io.Copy(pw, r)
			_ = r.Close()
		}
		pw.CloseWithError(err)
	}()
	return pr
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }

// watch counts what is read from r, and stops when the context does.
func (f *File) watch(r io.Reader, count *atomic.Int64) io.Reader {
	var failed error // kept, since a bufio.Reader reports an error only once
	return readerFunc(func(p []byte) (n int, _ error) {
		if failed == nil {
			failed = f.ctx.Err()
		}
		if failed == nil {
			n, failed = r.Read(p)
			count.Add(int64(n))
		}
		return n, failed
	})
}

const bufferBytes = 64 << 10

func (f *File) start(raw io.Reader) (*File, error) {
	f.Reader = bufio.NewReaderSize(f.watch(raw, f.count), bufferBytes)
	if err := f.decompress(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Random gives random access to the content that has not been read yet. A
// pipe or compressed file is first copied to a temporary file.
func (f *File) Random() (*io.SectionReader, error) {
	if f.disk != nil {
		info, err := f.disk.Stat()
		if err != nil {
			return nil, err
		}
		at, err := f.disk.Seek(0, io.SeekCurrent)
		at -= int64(f.Buffered())
		return io.NewSectionReader(countedAt{f.disk, f.count}, at, info.Size()-at), err
	}
	spool, err := f.Spool()
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(spool, f.Reader)
	return io.NewSectionReader(spool, 0, size), err
}

// Spool returns an empty temporary file, which goes when f is closed.
func (f *File) Spool() (*os.File, error) {
	spool, remove, err := createSpool()
	if err == nil {
		f.Defer(remove)
	}
	return spool, err
}

type countedAt struct {
	r     io.ReaderAt
	count *atomic.Int64
}

func (c countedAt) ReadAt(p []byte, off int64) (int, error) {
	n, err := c.r.ReadAt(p, off)
	c.count.Add(int64(n))
	return n, err
}

// Finish reads compressed content or a pipe to its end, so that a checksum
// after the last record is verified and a writer is not cut off.
func (f *File) Finish() error {
	for _, part := range f.parts {
		if err := part.Finish(); err != nil {
			return err
		}
	}
	if f.disk != nil {
		return nil
	}
	_, err := io.Copy(io.Discard, f.Reader)
	return err
}

// Close releases the file. Nothing was written, so it cannot fail.
func (f *File) Close() {
	for _, closer := range slices.Backward(f.closers) {
		closer()
	}
	f.closers = nil
}
