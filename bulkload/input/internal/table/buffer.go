package table

import (
	"errors"
	"io"
	"slices"
	"sync"
)

// A Buffer is recycled memory for the bytes of a chunk.
type Buffer struct{ Bytes []byte }

var buffers = sync.Pool{New: func() any { return &Buffer{make([]byte, 0, ChunkBytes)} }}

// NewBuffer returns an empty buffer with room for ChunkBytes.
func NewBuffer() *Buffer { return buffers.Get().(*Buffer) }

// Size returns the number of bytes held.
func (b *Buffer) Size() int { return len(b.Bytes) }

// Release recycles the buffer.
func (b *Buffer) Release() {
	if cap(b.Bytes) <= 2*ChunkBytes {
		b.Bytes = b.Bytes[:0]
		buffers.Put(b)
	}
}

// Fill reads until the buffer holds size bytes, and reports whether r ended
// first. Unlike io.ReadFull it does not confuse that with a reader's own
// io.ErrUnexpectedEOF.
func (b *Buffer) Fill(r io.Reader, size int) (ended bool, err error) {
	b.Bytes = slices.Grow(b.Bytes, max(0, size-len(b.Bytes)))
	for len(b.Bytes) < size {
		n, err := r.Read(b.Bytes[len(b.Bytes):size])
		b.Bytes = b.Bytes[:len(b.Bytes)+n]
		if errors.Is(err, io.EOF) {
			return true, nil
		} else if err != nil {
			return false, err
		}
	}
	return false, nil
}
