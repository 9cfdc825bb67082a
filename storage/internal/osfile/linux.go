//go:build linux

package osfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"
)

// createUnnamed returns nil if the file system has no unnamed files, or if
// there is no /proc through which to name one later.
func createUnnamed(path string, mode fs.FileMode) *os.File {
	fd, err := unix.Open(filepath.Dir(path), unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, uint32(mode))
	if err != nil {
		return nil
	}
	f := os.NewFile(uintptr(fd), path)
	if _, err := os.Stat(procPath(f)); err != nil {
		_ = f.Close()
		return nil
	}
	return f
}

func procPath(f *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(f.Fd())) }

func linkUnnamed(f *os.File, path string) error {
	if err := unix.Linkat(unix.AT_FDCWD, procPath(f), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW); err != nil {
		return &fs.PathError{Op: "create", Path: path, Err: err}
	}
	return nil
}

// copyACL gives f the access control list of the file at path, or none if that
// has none, whatever f has inherited from its folder.
func copyACL(f *os.File, path string) {
	const name, maxSize = "system.posix_acl_access", 64 << 10
	list := make([]byte, maxSize)
	if size, err := unix.Getxattr(path, name, list); err == nil {
		_ = unix.Fsetxattr(int(f.Fd()), name, list[:size], 0)
	} else {
		_ = unix.Fremovexattr(int(f.Fd()), name)
	}
}

// syncFileSystem makes everything on the file system of f durable.
func syncFileSystem(f *os.File) error { return unix.Syncfs(int(f.Fd())) }

func startWriteback(f *os.File, offset, size int64) {
	_ = unix.SyncFileRange(int(f.Fd()), offset, size, unix.SYNC_FILE_RANGE_WRITE) // the final sync reports failures
}

// FetchHugePage reads the aligned [HugePage] at offset into the system's cache
// in one piece, which takes a third of the time of advice, as that makes small
// pages. Asking through a mapping of its own leaves bbolt's set for random reads.
func FetchHugePage(f *os.File, offset int64) {
	b, err := unix.Mmap(int(f.Fd()), offset, 2*HugePage, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return
	}
	if unix.Madvise(b, unix.MADV_HUGEPAGE) == nil {
		_ = unix.Madvise(b[:1], unix.MADV_POPULATE_READ) // the page is otherwise read when touched
	}
	_ = unix.Munmap(b)
}

// SyncData makes the content of f durable, but not the time at which it changed,
// which would take a second write.
func SyncData(f *os.File) error { return os.NewSyscallError("fdatasync", unix.Fdatasync(int(f.Fd()))) }
