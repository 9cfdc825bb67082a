package stream

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// SplitName returns a name without its extension, and that extension inside
// any compression, as "csv".
func SplitName(name string) (stem, extension string) {
	for {
		dotted := filepath.Ext(name)
		name, extension = strings.TrimSuffix(name, dotted), strings.ToLower(strings.TrimPrefix(dotted, "."))
		switch extension {
		case "gz", "gzip", "zst", "zstd":
		default:
			return name, extension
		}
	}
}

// adopt makes part a part of f, which shares its notes and ends with it.
func (f *File) adopt(part *File, err error) (*File, error) {
	if err != nil {
		return nil, err
	}
	part.notes, f.parts = f.notes, append(f.parts, part)
	f.Defer(part.Close)
	return part, nil
}

// OpenPart opens the file at path as a part of f.
func (f *File) OpenPart(path string) (*File, error) {
	return f.adopt(Open(f.ctx, path, new(atomic.Int64), nil))
}

// Beside opens, as a part of f, the file of the same name with another
// extension. It returns nil if there is none.
func (f *File) Beside(extension string) (*File, error) {
	stem, _ := SplitName(f.Name)
	if f.archive != nil {
		for i, name := range f.archive.Names {
			if strings.EqualFold(name, stem+"."+extension) {
				return f.archive.Open(i)
			}
		}
		return nil, nil
	}
	if f.Name == "" {
		return nil, nil
	}
	for _, suffix := range []string{extension, strings.ToUpper(extension), extension + ".gz", extension + ".zst"} {
		if part, err := f.OpenPart(stem + "." + suffix); !errors.Is(err, fs.ErrNotExist) {
			return part, err
		}
	}
	return nil, nil
}

// OnDisk reports whether the file at Name holds the content as it is.
func (f *File) OnDisk() bool { return f.disk != nil }

// Scratch returns an empty temporary folder, which goes when f is closed.
func (f *File) Scratch() (string, error) {
	folder, err := os.MkdirTemp("", "hortree-input-")
	if err == nil {
		f.Defer(func() { _ = os.RemoveAll(folder) })
	}
	return folder, err
}

// Local returns a folder from [File.Scratch] in which the content, none of
// which may have been read, is found under name. So another program can be
// shown it without ever seeing a name that came from outside.
func (f *File) Local(name string) (folder string, err error) {
	if folder, err = f.Scratch(); err != nil {
		return "", err
	}
	local := filepath.Join(folder, name)
	if f.disk != nil || f.IsFolder {
		// Not filepath.Abs, which would take ".." back through a link.
		target, err := filepath.EvalSymlinks(f.Name)
		if err == nil && !filepath.IsAbs(target) {
			var here string
			if here, err = os.Getwd(); err == nil {
				target = here + string(filepath.Separator) + target
			}
		}
		if err == nil && os.Symlink(target, local) == nil {
			return folder, nil
		}
	}
	if f.IsFolder {
		return folder, os.CopyFS(local, os.DirFS(f.Name))
	}
	return folder, save(local, f.Reader)
}

func save(path string, r io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, r)
	return errors.Join(err, file.Close())
}
