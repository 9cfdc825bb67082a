package storage

import (
	"fmt"
	"path/filepath"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// A Draft is a new index file that nobody can see yet. Append its leaves in
// order, Finish it, and then Publish it or hand it to [File.Replace]. Always
// Discard it at the end. It is for one goroutine at a time.
type Draft struct {
	path    string
	temp    *osfile.Temp
	builder *pages.Builder
	root    root
	chunk   []byte // the last summaries, not yet stored
}

// extentSizes are how many bytes of each kind lie together. Opening reads the
// summaries alone, and the system fetches and maps up to 2 MiB around each byte.
var extentSizes = [...]int{summaryKind: 8 << 20, sketchKind: 256 << 10, leafKind: 256 << 10, payloadKind: 256 << 10, largeKind: 256 << 10}

// Create starts a file that will appear at path. Unless replace is set, it
// fails with [io/fs.ErrExist] if something is there already. A file that is
// replaced passes on its owner, group and permissions, as with [WriteFile].
func Create(path string, replace bool) (*Draft, error) {
	if !littleEndian() {
		return nil, errBigEndian
	}
	temp, err := osfile.CreateTemp(path, replace)
	if err != nil {
		return nil, err
	}
	d := &Draft{path: temp.Path(), temp: temp, builder: pages.NewBuilder(temp, extentSizes[:]...)}
	d.root = root{commit: pages.FirstTxID, first: NoLeaf}
	return d, nil
}

// Dir returns the folder in which the file will appear.
func (d *Draft) Dir() string { return filepath.Dir(d.path) }

// Append adds a leaf after those already there.
func (d *Draft) Append(b *Block) error {
	id := d.root.slots
	if id == NoLeaf {
		return errTooManyLeaves
	}
	summary := b.summary(id)
	size := recordSize(len(summary.Min))
	if id == 0 {
		d.root.first = 0
	} else {
		setNext(d.chunk[len(d.chunk)-size:], id)
	}
	if len(d.chunk)+size > blockSize {
		if err := d.putChunk(len(summary.Min)); err != nil {
			return err
		}
	}
	d.chunk = append(d.chunk, make([]byte, size)...)
	record := d.chunk[len(d.chunk)-size:]
	summary.put(record)
	setNext(record, NoLeaf)
	d.root.slots++
	for k := sketchKind; k < kinds; k++ {
		if err := d.put(k.key(id), b.values[k]); err != nil {
			return err
		}
	}
	return nil
}

var errTooManyLeaves = fmt.Errorf("%w: more than %d leaves", ErrInvalid, uint32(NoLeaf))

func (d *Draft) put(k key, value []byte) error {
	if len(value) == 0 {
		return nil
	}
	return d.builder.Put(int(k.kind()), uint64(k), value)
}

func (d *Draft) putChunk(dims int) error {
	k, chunk := summaryKind.key((d.root.slots-1)/recordsPerChunk(dims)), d.chunk
	d.root.summarySum += k.checksum(chunk)
	d.chunk = d.chunk[:0]
	return d.put(k, chunk)
}

// Finish completes the file and syncs it. h must be what the leaves were
// encoded for.
func (d *Draft) Finish(h *Header) error {
	if err := h.Validate(); err != nil {
		return err
	}
	if d.root.slots > 0 {
		if err := d.putChunk(h.Dims); err != nil {
			return err
		}
	}
	d.root.Header = *h
	if err := d.put(headerKind.key(0), d.root.encode()); err != nil {
		return err
	}
	if err := d.builder.Finish(); err != nil {
		return err
	}
	d.builder = nil
	return d.temp.Sync()
}

// Publish makes the finished file appear, atomically and durably. It fails
// with [ErrLocked] rather than replace a file that is open for writing, whose
// later commits would be lost. Readers of the old file keep their view of it,
// except on Windows, where they cause an ErrLocked too.
func (d *Draft) Publish() error {
	if d.builder != nil {
		return errUnfinished
	}
	return publish(d.temp, false)
}

var errUnfinished = fmt.Errorf("%w: the draft is not finished", ErrInvalid)

// Discard frees the draft, and removes its file unless that was published.
func (d *Draft) Discard() {
	if d.temp != nil {
		d.temp.Discard()
		d.temp = nil
	}
}
