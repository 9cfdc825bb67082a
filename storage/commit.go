package storage

import (
	"cmp"
	"fmt"

	bolterrors "go.etcd.io/bbolt/errors"
)

// Commit applies the change, atomically and durably, by a checkpoint: it writes
// the changed leaves to their places in the file, together with those that
// [File.Log] has left in memory. f must be writable, and unchanged since the
// change's snapshot.
//
// If the file has to outgrow its mapping, Commit fails with [ErrBusy] unless
// every snapshot is closed; the same change can then be committed again. Any
// other failure leaves the file as it was too, unless it is that of the last
// sync: then the change may stand, and f takes no more.
func (f *File) Commit(c *Change) error {
	next, err := f.after(c)
	if err != nil {
		return err
	}
	return f.checkpoint(next, 0)
}

// Log is like [File.Commit], but much cheaper for a small change that was made with
// [Change.Splice] alone. It writes only the splices, to a log within the file, and
// keeps the changed leaves in memory. It makes a checkpoint instead if there is no
// log yet, if the log is full, or if the leaves that have changed since the last
// checkpoint would take more than the given bytes of memory.
//
// From then until it is closed, the file has format 2.
func (f *File) Log(c *Change, memory int64) error {
	next, err := f.after(c)
	if err != nil {
		return err
	}
	if next.recent.size <= memory && next.logHasRoom(c) {
		return f.appendToLog(c, next)
	}
	return f.checkpoint(next, next.nextLogSize(c))
}

// nextLogSize returns how large a log to start after the change. Logs grow while
// they are being filled, so that a program that commits once pays little. They
// stay in proportion to what a checkpoint may have to write, which is the leaves
// and bbolt's list of free pages, so that a small file stays small.
func (s *Snapshot) nextLogSize(c *Change) int {
	leaves := int64(s.root.slots) * int64(leafBytes(s.root.Dims, s.root.LeafSize))
	most := int(min(max(leaves/2, int64(len(s.file)/8), minLog), maxLog))
	wanted := 4 * s.log.used
	if c.loggable() && len(c.splices) < most/2 {
		wanted += 4 * len(c.splices)
	}
	return padded(min(max(wanted, minLog), most))
}

// after returns the latest snapshot as it will be with the change.
func (f *File) after(c *Change) (*Snapshot, error) {
	if err := cmp.Or(c.err, f.refuseReader(), f.handle.doubt); err != nil {
		return nil, err
	}
	if err := f.load(); err != nil {
		return nil, err
	}
	now, from := f.latest, c.from
	if now.handle != from.handle || now.txid != from.txid || now.log.commits != from.log.commits {
		return nil, fmt.Errorf("%s: %w: the file has changed since the snapshot; reopen it", f.path, ErrInvalid)
	}
	return c.appliedTo(now), now.checkSize()
}

func (f *File) refuseReader() error {
	if f.handle.writable {
		return nil
	}
	return fmt.Errorf("%s: %w", f.path, bolterrors.ErrDatabaseReadOnly)
}

// doubt notes a failure after which the commit may stand. The next snapshot
// shows whatever the file holds.
func (f *File) doubt(err error) error {
	f.handle.doubt = fmt.Errorf("%w; it may have taken effect, and the file must be reopened", err)
	f.unload()
	return f.handle.doubt
}
