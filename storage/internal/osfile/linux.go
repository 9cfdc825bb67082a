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
func createUnnamed(path string) *os.File {
	fd, err := unix.Open(filepath.Dir(path), unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, 0o666)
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
