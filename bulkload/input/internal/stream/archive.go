package stream

import (
	"archive/zip"
	"io"
	"path"
	"path/filepath"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Limits on a zip archive. All that is unpacked counts, also from archives and
// compressed files within it.
const (
	maxRatio   = 250       // of what is unpacked to the archive's size,
	freeRoom   = 256 << 20 // unless it is no more than this
	maxNesting = 2         // so a KMZ file or a workbook may be in an archive
	maxMembers = 1 << 16
)

var errExpands = table.Errorf("the zip archive expands past the limit of %d times its size, or %d MiB if that is more; if that is as it should be, unpack it first",
	maxRatio, freeRoom>>20)

// An Archive is a zip archive.
type Archive struct {
	// Names are the paths of the files in it, with forward slashes.
	Names []string

	file    *File
	members []*zip.File
	room    *atomic.Int64 // for bytes yet to be unpacked
	depth   int
}

// Unzip reads the list of the members of f.
func (f *File) Unzip() (*Archive, error) {
	r, err := f.Random()
	if err != nil {
		return nil, err
	}
	a := &Archive{file: f, room: new(atomic.Int64), depth: 1}
	if a.room.Store(max(freeRoom, maxRatio*r.Size())); f.archive != nil {
		a.room, a.depth = f.archive.room, f.archive.depth+1
	}
	list, err := zip.NewReader(r, r.Size())
	switch {
	case list == nil: // beside a list, an error is only of paths, which are never followed here
		return nil, f.blame(err)
	case a.depth > maxNesting:
		return nil, table.Errorf("zip archives are nested deeper than the limit of %d; unpack it first", maxNesting)
	case len(list.File) > maxMembers:
		return nil, table.Errorf("the zip archive has more than the limit of %d members; unpack it first", maxMembers)
	}
	for _, member := range list.File {
		name := member.Name
		if !utf8.ValidString(name) {
			name, _ = charmap.CodePage437.NewDecoder().String(name) // which has every byte
		}
		if name = strings.ReplaceAll(name, `\`, "/"); !strings.HasSuffix(name, "/") {
			a.Names, a.members = append(a.Names, path.Clean(name)), append(a.members, member)
		}
	}
	return a, nil
}

// Size returns the bytes of a member once unpacked. Reading never gives more.
func (a *Archive) Size(i int) uint64 { return a.members[i].UncompressedSize64 }

// Open opens a member, as a part of the archive's file.
func (a *Archive) Open(i int) (*File, error) {
	const encrypted = 1
	member := a.members[i]
	switch {
	case member.Flags&encrypted != 0:
		return nil, table.Errorf("%q has a password; unpack the archive first", a.Names[i])
	case member.Method != zip.Store && member.Method != zip.Deflate:
		return nil, table.Errorf("%q is not compressed with Deflate, but by method %d; unpack the archive first", a.Names[i], member.Method)
	case a.Size(i) > uint64(max(0, a.room.Load())):
		return nil, errExpands
	}
	r, err := member.Open()
	if err != nil {
		return nil, a.file.blame(err)
	}
	f := newFile(a.file.ctx, a.Names[i], new(atomic.Int64))
	f.archive = a
	f.Defer(func() { _ = r.Close() })
	return a.file.adopt(f.start(f.expand(r)))
}

// Peek returns up to size bytes from the start of a member, or fewer if it is damaged.
func (a *Archive) Peek(i, size int) []byte {
	r, err := a.members[i].Open()
	if err != nil {
		return nil
	}
	defer r.Close() //nolint:errcheck // nothing was written
	head, _ := io.ReadAll(io.LimitReader(r, int64(size)))
	return head
}

// Copy adds a member to another archive, without unpacking it.
func (a *Archive) Copy(w *zip.Writer, i int) error { return w.Copy(a.members[i]) }

// OpenFolder unpacks the files that lie directly in a folder of the archive,
// and opens the folder that then holds them.
func (a *Archive) OpenFolder(folder string) (*File, error) {
	scratch, err := a.file.Scratch()
	if err != nil {
		return nil, err
	}
	for i, name := range a.Names {
		if path.Dir(name) != folder || !filepath.IsLocal(path.Base(name)) {
			continue
		}
		member, err := a.Open(i)
		if err != nil {
			return nil, err
		}
		if err := save(filepath.Join(scratch, path.Base(name)), member.Reader); err != nil {
			return nil, err
		}
	}
	return a.file.OpenPart(scratch)
}
