package storage

import (
	"io"
	"runtime/debug"

	"github.com/hortree/hortree/storage/internal/pages"
)

// WriteTo writes a file with the snapshot's content to w, and returns
// its size. The copy has neither a log nor free pages. Each value is verified on
// the way, and a damaged one gives [ErrCorrupt].
func (s *Snapshot) WriteTo(w io.Writer) (int64, error) {
	r, err := s.rootOfCopy()
	if err != nil {
		return 0, err
	}
	return pages.Stream(w, func(put func(key uint64, value []byte) error, sizesOnly bool) error {
		return s.copyValues(&r, put, sizesOnly)
	})
}

func (s *Snapshot) rootOfCopy() (r root, err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if err := s.verifySummaries(); err != nil {
		return r, err
	}
	r = s.root
	r.commit, r.logSize, r.salt = pages.FirstTxID, 0, 0
	_, err = s.recentValues(&r)
	return r, err
}

// copyValues puts every value in the order of the keys. With sizesOnly it reads
// no leaf, and the values that belong to leaves are zeros.
func (s *Snapshot) copyValues(r *root, put func(key uint64, value []byte) error, sizesOnly bool) (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	err = put(uint64(headerKind.key(0)), r.encode())
	var value []byte
	for n := uint32(0); n < r.chunks() && err == nil; n++ {
		if value, _, err = s.currentChunk(n); err == nil {
			err = put(uint64(summaryKind.key(n)), value)
		}
	}
	reader, zeros := s.Reader(), []byte(nil)
	for k := sketchKind; k < kinds; k++ {
		for id := uint32(0); id < r.slots && err == nil; id++ {
			var ref Ref
			ref, err = s.Ref(id)
			switch size := r.valueSize(k, &ref); {
			case err != nil || size == 0:
				continue
			case sizesOnly:
				zeros = resize(zeros, size)
				value = zeros
			default:
				s.verified.forget(k.key(id))
				value, err = reader.value(k, &ref, size)
			}
			if err == nil {
				err = put(uint64(k.key(id)), value)
			}
		}
	}
	if err != nil {
		return err
	}
	return s.copyLarge(put, sizesOnly)
}
