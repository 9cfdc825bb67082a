package pages

import "io"

// Stream writes a new bbolt file to w from start to end, and returns its size.
// values must put the file's values in the order of their keys. It is called
// twice, because the meta pages come first and depend on all that follows. The
// first time, only the sizes of the values matter.
func Stream(w io.Writer, values func(put func(key uint64, value []byte) error, sizesOnly bool) error) (int64, error) {
	s := &stream{}
	for _, s.w = range []io.Writer{io.Discard, w} {
		sizesOnly := s.metas == nil
		s.written = 0
		b := NewBuilder(s, writeSize)
		err := values(func(key uint64, value []byte) error { return b.Put(0, key, value) }, sizesOnly)
		if err == nil {
			err = b.Finish()
		}
		if err != nil && sizesOnly {
			return 0, err
		} else if err != nil {
			return s.written, err
		}
	}
	return s.written, nil
}

// A stream takes the writes of a Builder, which are in order, except that the
// last goes back to fill in the meta pages.
type stream struct {
	w       io.Writer
	metas   []byte // as the Builder before wrote them
	written int64
}

func (s *stream) WriteAt(b []byte, offset int64) (int, error) {
	if offset < s.written {
		s.metas = append(s.metas[:0], b...)
		return len(b), nil
	}
	if offset == 0 {
		copy(b, s.metas)
	}
	n, err := s.w.Write(b)
	s.written += int64(n)
	return n, err
}
