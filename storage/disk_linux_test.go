//go:build amd64 || arm64

package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/hortree/hortree/storage/internal/pages"
)

// A call is a system call that writes or syncs, as seccomp describes it.
type call struct {
	id       uint64
	_, _     uint32
	number   int32
	_        uint32
	_        uint64
	fd, _    uint64
	size, at uint64 // of a write
	_, _     uint64
}

func (c *call) syncs() bool { return c.number == unix.SYS_FSYNC || c.number == unix.SYS_FDATASYNC }

// intercept runs work on a thread of its own. Before each of that thread's calls it
// asks judge, which lets the call go on, or else gives its result. That reaches
// bbolt's calls as well as ours.
func intercept(t *testing.T, work func(), judge func(*call) (goOn bool, result unix.Errno)) {
	started := make(chan error)
	var listener uintptr
	go func() {
		runtime.LockOSThread() // for good, so that the thread ends with the goroutine
		var err error
		listener, err = filterThread(unix.SYS_PWRITE64, unix.SYS_FTRUNCATE, unix.SYS_FSYNC, unix.SYS_FDATASYNC, unix.SYS_LINKAT, unix.SYS_RENAMEAT)
		if started <- err; err == nil {
			defer unix.Fsync(-1) //nolint:errcheck // it only says that the work is done
			work()
		}
	}()
	if err := <-started; err != nil {
		t.Skip("needs seccomp's notifications:", err)
	}
	defer func() { require.NoError(t, unix.Close(int(listener))) }()
	for {
		var c call
		_, _, errno := unix.Syscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_RECV, uintptr(unsafe.Pointer(&c)))
		if errno == unix.EINTR {
			continue
		}
		if require.Zero(t, errno); int32(c.fd) == -1 {
			return
		}
		answer := struct {
			id, _ uint64
			errno int32
			flags uint32
		}{id: c.id}
		if goOn, result := judge(&c); goOn {
			answer.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
		} else {
			answer.errno = -int32(result)
		}
		_, _, errno = unix.Syscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_SEND, uintptr(unsafe.Pointer(&answer)))
		require.Zero(t, errno)
	}
}

// filterThread makes the given calls of this thread wait for the listener's answer.
func filterThread(numbers ...uint32) (listener uintptr, err error) {
	program := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}}
	for i, number := range numbers {
		program = append(program, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: number, Jt: uint8(len(numbers) - i)})
	}
	program = append(program, unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW}, unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_USER_NOTIF})
	signals := unix.Sigset_t{Val: [16]uint64{1<<31 - 1}} // any would start a call again
	if err := errors.Join(unix.PthreadSigmask(unix.SIG_BLOCK, &signals, nil), unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)); err != nil {
		return 0, err
	}
	filter := unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	listener, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_NEW_LISTENER, uintptr(unsafe.Pointer(&filter)))
	if errno != 0 {
		return 0, errno
	}
	return listener, nil
}

// A disk keeps track of what a power cut would leave at one path.
type disk struct {
	t     *testing.T
	path  string
	files map[uint64]*diskFile // by inode
	named *diskFile            // the one to which the path durably leads
}

type diskFile struct {
	cache  int // a descriptor, which also keeps the inode from being reused
	stored []byte
	dirty  map[int]bool // pages that the next sync is to store
}

func newDisk(t *testing.T, path string) *disk {
	d := &disk{t: t, path: path, files: map[uint64]*diskFile{}}
	d.named = d.atPath()
	d.named.stored = d.cached(d.named)
	return d
}

func (d *disk) atPath() *diskFile {
	file, err := os.Open(d.path)
	require.NoError(d.t, err)
	defer func() { require.NoError(d.t, file.Close()) }()
	return d.file(int(file.Fd()))
}

// file returns nil for a folder.
func (d *disk) file(fd int) *diskFile {
	var stat unix.Stat_t
	require.NoError(d.t, unix.Fstat(fd, &stat))
	if d.files[stat.Ino] == nil && stat.Mode&unix.S_IFMT == unix.S_IFREG {
		cache, err := unix.Open(fmt.Sprint("/proc/self/fd/", fd), unix.O_RDONLY|unix.O_CLOEXEC, 0) // without its locks
		require.NoError(d.t, err)
		d.t.Cleanup(func() { require.NoError(d.t, unix.Close(cache)) })
		d.files[stat.Ino] = &diskFile{cache: cache, dirty: map[int]bool{}}
	}
	return d.files[stat.Ino]
}

func (d *disk) cached(f *diskFile) []byte {
	size, err := unix.Seek(f.cache, 0, io.SeekEnd)
	require.NoError(d.t, err)
	content := make([]byte, size)
	_, err = unix.Pread(f.cache, content, 0)
	require.NoError(d.t, err)
	return content
}

func (d *disk) write(c *call) {
	for page := c.at / pages.Size; page*pages.Size < c.at+c.size; page++ {
		d.file(int(c.fd)).dirty[int(page)] = true
	}
}

// sync stores what is dirty, or loses it. Like Linux, it does not try again.
func (d *disk) sync(c *call, stores bool) {
	switch f := d.file(int(c.fd)); {
	case f == nil && stores:
		d.named = d.atPath()
	case stores:
		f.stored = d.withDirty(f, 0)
		fallthrough
	case f != nil:
		clear(f.dirty)
	}
}

// withDirty returns what is stored of f, once its dirty pages from first on are too.
func (d *disk) withDirty(f *diskFile, first int) []byte {
	cached := d.cached(f)
	content := slices.Concat(f.stored, make([]byte, len(cached)-len(f.stored)))
	for page := range f.dirty {
		if at := page * pages.Size; page >= first {
			copy(content[at:], cached[at:min(at+pages.Size, len(cached))])
		}
	}
	return content
}

// crashes returns what the path may hold after a crash now: no dirty page, all but the
// meta pages, or all, and that under a new name too. The last is what a kill leaves.
func (d *disk) crashes() [][]byte {
	now := d.atPath()
	return slices.CompactFunc([][]byte{d.named.stored, now.stored, d.withDirty(now, 2), d.withDirty(now, 0), d.cached(now)}, bytes.Equal)
}
