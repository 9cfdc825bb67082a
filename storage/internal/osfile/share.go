package osfile

import "os"

// A Range is at least one byte of a file, as something to lock. It may lie far
// beyond the file's end. Its methods work only where [CanShare] says so.
type Range struct{ Start, Length int64 }

func isAtByStat(f *os.File, path string) (bool, error) {
	open, err := f.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(open, named), err
}
