//go:build unix

package osfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// RenamesOpenFiles is whether an open file can be renamed or replaced.
const RenamesOpenFiles = true

// PadsMappedFiles is whether a writable file grows to the size of its mapping.
const PadsMappedFiles = false

// Unpad has nothing to do.
func Unpad(string, func(*os.File) (int64, error)) {}

// InUse is false: here no error says that another process has a file open.
func InUse(error) bool { return false }

// CanMap reports whether there is address space to map size bytes of f, which
// may be far more than it has.
func CanMap(f *os.File, size int) bool {
	b, err := unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	return err == nil && unix.Munmap(b) == nil
}

// TryLock takes the lock that bbolt uses, until f is closed. It returns false
// if another holder is in the way.
func TryLock(f *os.File, exclusive bool) (bool, error) {
	how := unix.LOCK_SH
	if exclusive {
		how = unix.LOCK_EX
	}
	err := unix.Flock(int(f.Fd()), how|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, err
}

// copyAccess gives f the owner, group and permissions of old, the file at path.
// Only root may give a file away, others may only choose among their own groups,
// and some file systems have none of this, so a refusal is no error.
func copyAccess(f *os.File, path string, old fs.FileInfo) {
	mode, owner := old.Mode().Perm(), old.Sys().(*syscall.Stat_t)
	if f.Chown(-1, int(owner.Gid)) != nil {
		// What the old group was allowed is not meant for another group.
		mode &^= 0o070 &^ (mode << 3)
	}
	copyACL(f, path)
	_ = f.Chmod(mode)
	_ = f.Chown(int(owner.Uid), -1)
}

// SyncName makes the name that [Temp.Publish] gave durable.
func (t *Temp) SyncName() error {
	err := SyncFolder(filepath.Dir(t.path))
	if errors.Is(err, fs.ErrPermission) {
		// A folder that may be written but not listed cannot be opened to sync it.
		return syncFileSystem(t.File)
	}
	return err
}

// SyncFolder makes the names in a folder durable.
func SyncFolder(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	err = f.Sync()
	if errors.Is(err, unix.EINVAL) || errors.Is(err, unix.ENOTSUP) {
		err = nil // this file system has no such step
	}
	return errors.Join(err, f.Close())
}

// Prefetch asks for part of a mapping to be read in the background. Like all
// advice it may be ignored, as it is if b does not start a memory page.
func Prefetch(b []byte) { _ = unix.Madvise(b, unix.MADV_WILLNEED) }

// Unload takes part of a mapping out of the process's resident memory. It
// stays readable, and in the system's cache.
func Unload(b []byte) { _ = unix.Madvise(b, unix.MADV_DONTNEED) }
