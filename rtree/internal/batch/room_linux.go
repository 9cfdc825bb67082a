package batch

import "golang.org/x/sys/unix"

func preferHugePages(b []byte) { _ = unix.Madvise(b, unix.MADV_HUGEPAGE) } // it is only advice
