package osfile

import (
	"errors"
	"io/fs"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// CanShare reports whether processes can share f by locks on ranges of bytes. Those
// must belong to the open file, and be independent of [TryLock]. A file system that
// other machines may have mounted too does not keep their mappings in step.
func CanShare(f *os.File) bool {
	var system unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &system) != nil {
		return false
	}
	const gfs2, gpfs, lustre, vboxsf = 0x01161970, 0x47504653, 0x0BD00BD0, 0x786F4256
	switch uint32(system.Type) {
	case unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.V9FS_MAGIC,
		unix.CEPH_SUPER_MAGIC, unix.AFS_FS_MAGIC, unix.AFS_SUPER_MAGIC, unix.OCFS2_SUPER_MAGIC, unix.FUSE_SUPER_MAGIC,
		gfs2, gpfs, lustre, vboxsf:
		return false
	}
	_, err := Range{Length: 1}.Holder(f)
	return err == nil
}

func (r Range) set(f *os.File, kind int16) error {
	return os.NewSyscallError("fcntl", unix.FcntlFlock(f.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: kind, Start: r.Start, Len: r.Length}))
}

// TryLock locks r until it is unlocked or f is closed. It returns false if another
// holder is in the way. Only an exclusive lock needs f to be writable.
func (r Range) TryLock(f *os.File, exclusive bool) (bool, error) {
	kind := int16(unix.F_RDLCK)
	if exclusive {
		kind = unix.F_WRLCK
	}
	err := r.set(f, kind)
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return false, nil
	}
	return err == nil, err
}

// Unlock gives up whatever f has locked in r.
func (r Range) Unlock(f *os.File) error { return r.set(f, unix.F_UNLCK) }

// Holder returns the whole of a lock that another opening of f has within r, or the
// zero Range if there is none.
func (r Range) Holder(f *os.File) (Range, error) {
	lock := unix.Flock_t{Type: unix.F_WRLCK, Start: r.Start, Len: r.Length}
	if err := unix.FcntlFlock(f.Fd(), unix.F_OFD_GETLK, &lock); err != nil || lock.Type == unix.F_UNLCK {
		return Range{}, os.NewSyscallError("fcntl", err)
	}
	if lock.Len == 0 { // to the end
		lock.Len = math.MaxInt64 - lock.Start
	}
	return Range{Start: lock.Start, Length: lock.Len}, nil
}

// Unlock gives up the lock that [TryLock] took.
func Unlock(f *os.File) error {
	return os.NewSyscallError("flock", unix.Flock(int(f.Fd()), unix.LOCK_UN))
}

// Map maps size bytes of f, which may be more than it has, for random reads.
func Map(f *os.File, size int) ([]byte, error) {
	b, err := unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, os.NewSyscallError("mmap", err)
	}
	_ = unix.Madvise(b, unix.MADV_RANDOM)
	return b, nil
}

// Unmap undoes [Map].
func Unmap(b []byte) error { return os.NewSyscallError("munmap", unix.Munmap(b)) }

// IsAt reports whether path still leads to f. It does not ask for the file's times,
// after which Linux gives the next write a finer one, and so slows its sync.
func IsAt(f *os.File, path string) (bool, error) {
	var open, named unix.Statx_t
	if unix.Statx(int(f.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_INO, &open) != nil {
		return isAtByStat(f, path)
	}
	if err := unix.Statx(unix.AT_FDCWD, path, 0, unix.STATX_INO, &named); err != nil {
		return false, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return open.Ino == named.Ino && open.Dev_major == named.Dev_major && open.Dev_minor == named.Dev_minor, nil
}

// PassesFor reports whether nobody would lose access if t took the place of old: it
// has the same owner, group and permissions, and old has no second name.
func (t *Temp) PassesFor(old *os.File) bool {
	var a, b unix.Stat_t
	return unix.Fstat(int(t.Fd()), &a) == nil && unix.Fstat(int(old.Fd()), &b) == nil &&
		a.Uid == b.Uid && a.Gid == b.Gid && a.Mode == b.Mode && b.Nlink == 1
}
