//go:build windows

package osfile

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// RenamesOpenFiles is whether an open file can be renamed or replaced.
const RenamesOpenFiles = false

// PadsMappedFiles is whether a writable file grows to the size of its mapping.
const PadsMappedFiles = true

// Unpad cuts the closed file at path to the size that needed gives for it. It
// takes the lock that bbolt uses, and leaves a file alone that is in use again.
// Padding does no harm, so nothing is reported.
func Unpad(path string, needed func(*os.File) (int64, error)) {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer f.Close() //nolint:errcheck // see above
	handle, last := windows.Handle(f.Fd()), &windows.Overlapped{Offset: math.MaxUint32, OffsetHigh: math.MaxUint32}
	if windows.LockFileEx(handle, windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, last) != nil {
		return
	}
	if size, err := needed(f); err == nil {
		_ = f.Truncate(size)
	}
	_ = windows.UnlockFileEx(handle, 0, 1, 0, last)
}

// InUse reports whether err is how Windows refuses to replace a file that is
// open. It says that access is denied, as it does for a read-only file, so the
// file must be one that could be written.
func InUse(err error) bool {
	link, ok := errors.AsType[*os.LinkError](err)
	if !ok || !errors.Is(err, windows.ERROR_ACCESS_DENIED) && !errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return false
	}
	f, err := os.OpenFile(link.New, os.O_RDWR, 0)
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || err == nil && f.Close() == nil
}

// CanMap is false, because Windows would grow the file to the mapping's size.
func CanMap(*os.File, int) bool { return false }

// TryLock is not needed on Windows, which refuses to replace an open file.
func TryLock(*os.File, bool) (bool, error) { return true, nil }

// copyAccess copies only whether the file is read-only. On Windows a new file
// takes the rest from its folder.
func copyAccess(f *os.File, _ string, old os.FileInfo) { _ = f.Chmod(old.Mode().Perm()) }

// SyncName has no counterpart on Windows.
func (*Temp) SyncName() error { return nil }

// SyncFolder has none either.
func SyncFolder(string) error { return nil }

// Prefetch does nothing: Windows reads ahead in mappings by itself.
func Prefetch([]byte) {}

// Unload does nothing: Windows trims mapped pages by itself.
func Unload([]byte) {}
