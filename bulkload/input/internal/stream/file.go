// Package stream turns files and pipes into plain bytes: it counts them,
// undoes compression and text encodings, and lets a context interrupt it all.
package stream

import (
	"bufio"
	"context"
	"io"
	"os"
	"slices"
	"sync/atomic"
)

// A File is the decompressed content of a file or pipe.
type File struct {
	*bufio.Reader
	ctx     context.Context
	count   *atomic.Int64
	disk    *os.File // set if the content lies on disk as it is
	closers []func()
}

// Open opens the file at path. Bytes are added to count as they are read.
func Open(ctx context.Context, path string, count *atomic.Int64, tapes *Tapes) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	f := &File{ctx: ctx, count: count}
	if !info.Mode().IsRegular() {
		// Even opening a named pipe can block.
		return f.startPipe(path, tapes, func() (io.ReadCloser, error) { return os.Open(path) })
	}
	disk, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.disk = disk
	f.closers = append(f.closers, func() { _ = disk.Close() })
	return f.start(disk)
}

// OpenPipe is Open for a reader that may block.
func OpenPipe(ctx context.Context, r io.Reader, count *atomic.Int64, tapes *Tapes) (*File, error) {
	f := &File{ctx: ctx, count: count}
	return f.startPipe("-", tapes, func() (io.ReadCloser, error) { return io.NopCloser(r), nil })
}

func (f *File) startPipe(name string, tapes *Tapes, open func() (io.ReadCloser, error)) (*File, error) {
	return f.start(tapes.through(name, func() io.Reader { return f.pump(open) }))
}

// pump reads on a goroutine of its own, which cancellation can leave behind.
func (f *File) pump(open func() (io.ReadCloser, error)) io.Reader {
	pr, pw := io.Pipe()
	stop := context.AfterFunc(f.ctx, func() { pw.CloseWithError(f.ctx.Err()) })
	f.closers = append(f.closers, func() { stop(); _ = pr.Close() })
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
	spool, remove, err := createSpool()
	if err != nil {
		return nil, err
	}
	f.closers = append(f.closers, remove)
	size, err := io.Copy(spool, f.Reader)
	return io.NewSectionReader(spool, 0, size), err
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
}
