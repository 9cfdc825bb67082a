package stream

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// decompress undoes gzip or zstd, if the file starts with their mark.
func (f *File) decompress() error {
	const maxWindow = 128 << 20 // as much as the zstd program allows by default
	magic, err := f.Peek(4)
	var r io.Reader
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		r, err = gzip.NewReader(f.Reader)
	case string(magic) == "\x28\xb5\x2f\xfd", string(magic) == "\x50\x2a\x4d\x18": // a frame, or pzstd's preface
		var d *zstd.Decoder
		if d, err = zstd.NewReader(f.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err == nil {
			r = d
			f.Defer(d.Close)
		}
	default:
		return nil
	}
	if err != nil {
		return f.blame(err)
	}
	f.disk = nil
	f.Reader = bufio.NewReaderSize(f.watch(f.expand(r), new(atomic.Int64)), bufferBytes)
	return nil
}

// expand reads from a decompressor, within the room of any archive.
func (f *File) expand(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if err != nil && !errors.Is(err, io.EOF) {
			return n, f.blame(err)
		}
		if f.archive != nil && f.archive.room.Add(int64(-n)) < 0 {
			return n, errExpands
		}
		return n, err
	})
}

// blame puts a decompressor's error down to the data, unless it only passed it on.
func (f *File) blame(err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); ok || f.ctx.Err() != nil || errors.Is(err, table.ErrData) {
		return err
	}
	return table.Errorf("the compressed data is damaged or cut short: %v", err)
}
