package pages

import (
	"encoding/binary"
	"io"
)

// FirstTxID is the transaction that a built file records.
const FirstTxID = 1

const (
	// writeSize is the size and alignment of writes. Linux caches a file in
	// the pieces it was written in, and maps pieces this large as huge pages.
	writeSize = 2 << 20
	// largeValue is the size above which a value gets a leaf to itself, so that
	// the Builder never holds a copy of it.
	largeValue = 512 << 10
	// branchCapacity is the number of children that fill one page.
	branchCapacity = (Size - headerSize) / (elementSize + keySize)
)

// A Builder writes a new bbolt file. The key space is divided into sections,
// each with keys above those of the last. Keys must ascend within a section,
// but sections may be filled in any interleaving.
//
// Its memory grows by 16 bytes for each node written.
type Builder struct {
	file     io.WriterAt
	sections []section
	buffer   []byte // the end of the file, not yet written
	written  int64
	err      error
}

// A section packs the values of one range of keys into leaves.
type section struct {
	sizes  []int  // of the values in the open leaf
	body   []byte // their keys and values
	gather int    // how large extent grows
	extent []byte // closed leaves that have no place in the file yet
	leaves []link
	placed int // how many of leaves have one
}

type link struct{ key, page uint64 }

// NewBuilder returns a Builder that writes to the empty file. It has a section
// for each extent size: how many bytes are gathered before they join the file,
// so that they lie together.
func NewBuilder(file io.WriterAt, extentSizes ...int) *Builder {
	b := &Builder{file: file, buffer: make([]byte, 2*Size, writeSize)}
	for _, size := range extentSizes {
		b.sections = append(b.sections, section{gather: size})
	}
	return b
}

// Put copies a value into the file. After a failed write it does nothing but
// return that error.
func (b *Builder) Put(sectionIndex int, key uint64, value []byte) error {
	s := &b.sections[sectionIndex]
	if key >= FirstApart {
		value = bucketAt(b.writeLeaf(key, value))
	} else if len(value) > largeValue {
		b.putAlone(s, key, value)
		return b.err
	}
	// As in bbolt, a leaf takes two values, and then whatever still fits.
	size := int64(headerSize + len(s.sizes)*elementSize + len(s.body))
	if len(s.sizes) >= 2 && pagesFor(size+int64(elementSize+keySize+len(value))) > pagesFor(size) {
		s.closeLeaf()
		if len(s.extent) >= s.gather {
			b.place(s)
		}
	}
	s.add(key, value)
	return b.err
}

// putAlone writes a leaf of one value straight to the file, without gathering it.
func (b *Builder) putAlone(s *section, key uint64, value []byte) {
	s.closeLeaf()
	b.place(s)
	s.leaves = append(s.leaves, link{key: key, page: b.writeLeaf(key, value)})
	s.placed++
}

func bucketAt(page uint64) []byte { return le.AppendUint64(le.AppendUint64(nil, page), 0) }

// writeLeaf appends a leaf of one value to the file, and returns its page.
func (b *Builder) writeLeaf(key uint64, value []byte) uint64 {
	page := b.nextPage()
	head := appendHeader(nil, page, leafNode, 1, elementSize+keySize+len(value))
	head = binary.BigEndian.AppendUint64(appendElement(head, 0, elementSize, len(value)), key)
	b.append(head)
	b.append(value)
	b.append(make([]byte, -(len(head)+len(value))&(Size-1)))
	return page
}

func (s *section) add(key uint64, value []byte) {
	s.sizes = append(s.sizes, len(value))
	s.body = append(binary.BigEndian.AppendUint64(s.body, key), value...)
}

func (s *section) closeLeaf() {
	if len(s.sizes) == 0 {
		return
	}
	s.leaves = append(s.leaves, link{key: binary.BigEndian.Uint64(s.body), page: uint64(len(s.extent) / Size)})
	offset := len(s.sizes) * elementSize
	out := appendHeader(s.extent, 0, leafNode, len(s.sizes), offset+len(s.body))
	body := s.body
	for _, size := range s.sizes {
		out, body = appendElement(out, flagsOf(binary.BigEndian.Uint64(body)), offset, size), body[keySize+size:]
		offset += keySize + size - elementSize
	}
	s.extent = padToPage(append(out, s.body...))
	s.sizes, s.body = s.sizes[:0], s.body[:0]
}

// place numbers a section's closed leaves and appends them to the file.
func (b *Builder) place(s *section) {
	for ; s.placed < len(s.leaves); s.placed++ {
		leaf := &s.leaves[s.placed]
		le.PutUint64(s.extent[leaf.page*Size:], b.nextPage()+leaf.page)
		leaf.page += b.nextPage()
	}
	b.append(s.extent)
	s.extent = s.extent[:0]
}

// Finish writes the branches and the meta pages. At least one value must have
// been put. It does not sync the file.
func (b *Builder) Finish() error {
	var level []link
	for i := range b.sections {
		s := &b.sections[i]
		s.closeLeaf()
		b.place(s)
		level = append(level, s.leaves...)
	}
	for len(level) > 1 {
		level = b.branches(level)
	}
	var top section
	top.add(bucketKey, bucketAt(level[0].page))
	top.closeLeaf()
	b.place(&top)

	m := meta{root: top.leaves[0].page, freelist: b.nextPage(), pages: b.nextPage() + 1, txid: FirstTxID}
	b.append(padToPage(appendHeader(nil, m.freelist, freelistNode, 0, 0)))
	b.flush()
	b.written = 0
	for page := range uint64(2) {
		b.append(padToPage(m.append(appendHeader(nil, page, metaNode, 0, metaSize))))
	}
	b.flush()
	return b.err
}

// branches writes the level above children. It spreads them evenly, because
// bbolt needs at least two under each branch.
func (b *Builder) branches(children []link) []link {
	parents := make([]link, (len(children)+branchCapacity-1)/branchCapacity)
	var out []byte
	for p := range parents {
		own := children[:len(children)/(len(parents)-p)]
		children = children[len(own):]
		parents[p] = link{key: own[0].key, page: b.nextPage()}
		out = appendHeader(out[:0], b.nextPage(), branchNode, len(own), 0)
		for i, child := range own {
			out = le.AppendUint32(out, uint32((len(own)-i)*elementSize+i*keySize))
			out = le.AppendUint64(le.AppendUint32(out, keySize), child.page)
		}
		for _, child := range own {
			out = binary.BigEndian.AppendUint64(out, child.key)
		}
		out = padToPage(out)
		b.append(out)
	}
	return parents
}

func (b *Builder) nextPage() uint64 { return uint64(b.written+int64(len(b.buffer))) / Size }

func (b *Builder) append(pages []byte) {
	for len(pages) > 0 {
		n := min(len(pages), writeSize-len(b.buffer))
		b.buffer, pages = append(b.buffer, pages[:n]...), pages[n:]
		if len(b.buffer) == writeSize {
			b.flush()
		}
	}
}

func (b *Builder) flush() {
	if b.err == nil {
		_, b.err = b.file.WriteAt(b.buffer, b.written)
	}
	b.written += int64(len(b.buffer))
	b.buffer = b.buffer[:0]
}

func appendHeader(out []byte, page uint64, flags uint16, count, contentSize int) []byte {
	out = le.AppendUint16(le.AppendUint16(le.AppendUint64(out, page), flags), uint16(count))
	return le.AppendUint32(out, uint32(pagesFor(int64(headerSize+contentSize))-1))
}

// appendElement describes a leaf's value, whose key lies offset bytes further on.
func appendElement(out []byte, flags uint32, offset, size int) []byte {
	out = le.AppendUint32(le.AppendUint32(out, flags), uint32(offset))
	return le.AppendUint32(le.AppendUint32(out, keySize), uint32(size))
}

func padToPage(b []byte) []byte { return append(b, make([]byte, -len(b)&(Size-1))...) }
