package pages

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"math"
	"slices"
)

// A meta is one of the first two pages. Commits overwrite them in turn, and
// bbolt follows the newer of those that are sound.
type meta struct{ root, freelist, pages, txid uint64 }

// noFreelist is the freelist's page in a file that stores none.
const noFreelist = math.MaxUint64

func (m meta) append(b []byte) []byte {
	start := len(b)
	for _, field := range []uint32{magic, version, Size, 0} {
		b = le.AppendUint32(b, field)
	}
	for _, field := range []uint64{m.root, 0, m.freelist, m.pages, m.txid} {
		b = le.AppendUint64(b, field)
	}
	return le.AppendUint64(b, metaSum(b[start:]))
}

func (m meta) used() int64 { return int64(min(m.pages, math.MaxInt64/Size)) * Size }

func metaSum(b []byte) uint64 {
	h := fnv.New64a()
	h.Write(b[:metaSize-8])
	return h.Sum64()
}

// CheckMeta reports whether bbolt can safely look at a file that starts with
// the two pages in head, and returns how many bytes of the file are in use. bbolt
// faults on a wild page size, and panics with a lock held if both pages are
// damaged after it has opened the file.
func CheckMeta(head []byte) (used int64, err error) {
	metas, err := soundMetas(head)
	for _, m := range metas {
		used = max(used, m.used())
	}
	return used, err
}

func soundMetas(file []byte) (metas []meta, err error) {
	for at := headerSize; at < 2*Size && at+metaSize <= len(file); at += Size {
		b := file[at:]
		if le.Uint32(b) != magic || le.Uint32(b[4:]) != version || le.Uint64(b[56:]) != metaSum(b) {
			continue
		}
		if le.Uint32(b[8:]) != Size {
			return nil, fmt.Errorf("%w, or a tool has copied it into pages of %d bytes instead of %d", ErrForeign, le.Uint32(b[8:]), Size)
		}
		metas = append(metas, meta{root: le.Uint64(b[16:]), freelist: le.Uint64(b[32:]), pages: le.Uint64(b[40:]), txid: le.Uint64(b[48:])})
	}
	if len(metas) == 0 {
		return nil, fmt.Errorf("%w, or both its meta pages are damaged", ErrForeign)
	}
	return metas, nil
}

// findMeta returns the meta page that records transaction txid, and whether the
// other one is sound too.
func findMeta(file []byte, txid uint64) (m meta, paired bool, err error) {
	metas, err := soundMetas(file)
	if err != nil {
		return meta{}, false, err
	}
	i := slices.IndexFunc(metas, func(m meta) bool { return m.txid == txid })
	if i < 0 {
		return meta{}, false, fmt.Errorf("no meta page records commit %d", txid)
	}
	return metas[i], len(metas) == 2, nil
}

var errLoneMeta = errors.New("one of the two meta pages is damaged; if it was the newer, the last commit is lost")

// A Head is the start of a file: its two meta pages.
type Head [2 * Size]byte

// Marked reports whether either page starts as a meta page does, sound or not.
func (h *Head) Marked() bool {
	return le.Uint32(h[headerSize:]) == magic || le.Uint32(h[Size+headerSize:]) == magic
}

// Fingerprint returns a number that every transaction changes. It verifies nothing.
func (h *Head) Fingerprint() uint64 {
	const txid = headerSize + 48
	return le.Uint64(h[txid:]) + le.Uint64(h[Size+txid:])
}

func (h *Head) latest() (meta, error) {
	metas, err := soundMetas(h[:])
	if err != nil {
		return meta{}, err
	}
	return slices.MaxFunc(metas, func(a, b meta) int { return cmp.Compare(a.txid, b.txid) }), nil
}

// Latest returns the transaction that bbolt would follow.
func (h *Head) Latest() (txid uint64, err error) {
	m, err := h.latest()
	return m.txid, err
}

// Used returns how many bytes of the file transaction txid uses, or 0 if neither
// page records it.
func (h *Head) Used(txid uint64) int64 {
	m, _, _ := findMeta(h[:], txid)
	return m.used()
}

// Sequence returns the sequence number of the bucket as of the latest transaction,
// or 0 if it cannot be found in the file.
func (h *Head) Sequence(file io.ReaderAt) uint64 {
	const key = headerSize + elementSize
	var top [key + keySize + bucketSize]byte
	m, err := h.latest()
	if err == nil {
		_, err = file.ReadAt(top[:], int64(m.root)*Size)
	}
	if err != nil || !bytes.HasPrefix(top[key:], []byte(Bucket)) {
		return 0
	}
	return le.Uint64(top[len(top)-8:])
}
