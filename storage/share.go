package storage

import (
	"math"
	"os"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// A guest is a reader that does without the lock on the whole file, and so can be
// there together with a writer, its host. They talk through locks on bytes far
// beyond the file's end, which the system drops when a process dies. Neither ever
// waits for the other to answer.
//
// The host locks one range, its notice, whose length says which commit is the last
// that it has synced. A guest reads no further than that.
//
// A guest pins a bbolt transaction by locking the byte that has its number. It then
// looks again, and starts over unless that is still the transaction in the notice.
// The host in turn keeps a transaction's pages until it has put a later one in the
// notice, and after that found the byte free. So one of them sees the other's move.
//
// guest.go and host.go have the two sides.
const (
	firstPin    = 1 << 61
	noticeStart = 1 << 62
)

// pins returns the bytes that pin the transactions from first to last.
func pins(first, last uint64) osfile.Range {
	return osfile.Range{Start: firstPin + int64(first), Length: int64(last-first) + 1}
}

// A notice names the last synced commit. The zero value says that the file is as the
// last writer left it. A host's notices only grow, so each covers the one before.
type notice struct {
	txid    uint64
	commits uint16 // of those in that transaction's log
}

// allCommits stands for every whole record of a log that nobody will add to.
const allCommits = math.MaxUint16

func (n notice) bytes() osfile.Range {
	return osfile.Range{Start: noticeStart, Length: int64(n.txid<<16) + int64(n.commits) + 1}
}

// readNotice returns the notice of the file's host, and whether there is one.
func readNotice(file *os.File) (n notice, hosted bool, err error) {
	held, err := notice{}.bytes().Holder(file)
	if held.Start != noticeStart {
		return notice{}, false, err
	}
	return notice{txid: uint64(held.Length-1) >> 16, commits: uint16(held.Length - 1)}, true, nil
}

// signed reports whether a host made transaction txid, given the bucket's sequence
// number after it. A host sets that to the number of the last transaction of each
// checkpoint. Releases 1 and 2, whose writers know nothing of pins, leave it alone.
func signed(txid, sequence uint64) bool { return sequence == txid || sequence == txid+1 }
