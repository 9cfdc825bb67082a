package storage

import (
	"bytes"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// The log is one bbolt value, which a checkpoint creates full of zeros and which
// commits then fill in place, without bbolt. Each writes one record:
//
//	 0  the header's salt u64
//	 8  checksum u32, of the record from byte 12
//	12  number u32, from 1 | size of the body u32
//	20  body: next id u64 | splices
//	    0xFF, so that a record that was written in part is never whole by chance
//
// A record starts on a page of its own, so that tearing it cannot harm another.
// Once it is on disk, a record without a body is put where the next will go.
// That tells a last record that was damaged later from one that a crash tore.
const (
	logHeadSize = 20
	logEnd      = 0xFF

	minLog = 128 << 10
	maxLog = 16 << 20
)

var logKey = headerKind.key(1)

// A logState says how much of its checkpoint's log a snapshot includes.
type logState struct {
	offset  int    // of the log in the file
	used    int    // where the last record ends
	commits uint32 // the number of the last record
	// open says that more may be written. Only the File that made a log does that,
	// until a write fails, so what follows the last record is known.
	open bool
}

func (r *root) logRecord(number uint32, body ...[]byte) []byte {
	b := slices.Concat(make([]byte, logHeadSize), slices.Concat(body...), []byte{logEnd})
	le.PutUint64(b, r.salt)
	le.PutUint32(b[12:], number)
	le.PutUint32(b[16:], uint32(len(b)-logHeadSize-1))
	le.PutUint32(b[8:], logKey.checksum(b[12:]))
	return b
}

// nextRecord returns where in the file the next record starts, after one that
// ends so far into the log.
func (l *logState) nextRecord(used int) int {
	return (l.offset + used + pages.Size - 1) &^ (pages.Size - 1)
}

// logHasRoom reports whether the change can be appended to s's log.
func (s *Snapshot) logHasRoom(c *Change) bool {
	l := &s.log
	end := l.nextRecord(l.used) - l.offset + logHeadSize + 8 + len(c.splices) + 1
	return l.open && l.commits+1 < allCommits && c.loggable() && l.nextRecord(end)+pages.Size <= l.offset+s.root.logSize
}

// appendToLog makes the change durable, and next, which includes it, the latest.
func (f *File) appendToLog(c *Change, next *Snapshot) error {
	l, file := &next.log, f.handle.file
	record, at := next.root.logRecord(l.commits+1, le.AppendUint64(nil, c.root.NextID), c.splices), l.nextRecord(l.used)
	if _, err := file.WriteAt(record, int64(at)); err != nil {
		f.latest.log.open = false
		return fmt.Errorf("%s: commit: %w", f.path, err)
	}
	if err := osfile.SyncData(file); err != nil {
		return f.doubt(fmt.Errorf("%s: commit: %w", f.path, err))
	}
	l.used, l.commits = at-l.offset+len(record), l.commits+1
	if err := f.handle.host.post(f.path, notice{next.txid, uint16(l.commits)}); err != nil {
		return f.doubt(err)
	}
	// The commit stands without this, and the next sync takes it along.
	_, _ = file.WriteAt(next.root.logRecord(l.commits+1), int64(l.nextRecord(l.used)))
	f.latest = next
	return nil
}

// readLog hands apply the body of each commit that follows those in l, up to the
// one numbered last, and returns how far they reach. It does not look beyond that
// one, where a writer may be at work. It finds records by their salt, as the pages'
// borders lie elsewhere in a file that `bbolt compact` has copied.
func (s *Snapshot) readLog(l logState, last uint16, apply func(body []byte) error) (logState, error) {
	log, err := s.storedLog()
	if err != nil {
		return l, err
	}
	l.offset = int(address(log) - address(s.file))
	for at := l.offset &^ (adviceUnit - 1); last == allCommits && at < l.offset+len(log); at += adviceUnit {
		osfile.Prefetch(s.file[at:min(at+adviceUnit, len(s.file))])
	}
	damaged := func() error { return s.corrupt(logKey, fmt.Errorf("commit %d is damaged", l.commits+1)) }
	salt := le.AppendUint64(nil, s.root.salt)
	for at := l.used; l.commits < uint32(last); {
		skipped := bytes.Index(log[at:], salt)
		if skipped < 0 && last == allCommits {
			break
		} else if skipped < 0 {
			return l, damaged()
		}
		at += skipped
		number, body, whole := parseRecord(log[at:])
		switch {
		case !whole || number == l.commits+1 && len(body) == 0:
			at++
			continue
		case number != l.commits+1:
			return l, damaged()
		}
		if err := apply(body); err != nil {
			return l, err
		}
		at += logHeadSize + len(body) + 1
		l.used, l.commits = at, number
	}
	return l, nil
}

func (s *Snapshot) storedLog() ([]byte, error) {
	log, err := s.tree.Get(uint64(logKey))
	if err == nil && len(log) != s.root.logSize {
		err = errMalformed
	}
	if err != nil {
		return nil, s.corrupt(logKey, err)
	}
	return log, nil
}

func parseRecord(b []byte) (number uint32, body []byte, whole bool) {
	if len(b) <= logHeadSize || int64(le.Uint32(b[16:])) >= int64(len(b)-logHeadSize) {
		return 0, nil, false
	}
	end := logHeadSize + int(le.Uint32(b[16:]))
	return le.Uint32(b[12:]), b[logHeadSize:end], b[end] == logEnd && le.Uint32(b[8:]) == logKey.checksum(b[12:end+1])
}

// replay adds to s, which nobody else uses yet, the commits of the log that it
// lacks, up to the one numbered last. It writes nothing to the file.
func (s *Snapshot) replay(last uint16) (err error) {
	if s.root.logSize == 0 {
		return nil
	}
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	c := s.Change()
	c.unlogged = true
	if s.log, err = s.readLog(s.log, last, c.redo); err == nil {
		*s = *c.appliedTo(s)
	}
	return err
}

// redo makes the edits of one record's body.
func (c *Change) redo(body []byte) error {
	d := spliceDecoder{rest: body, header: c.Header()}
	if nextID := d.bytes(8); !d.failed {
		c.root.NextID = le.Uint64(nextID)
	}
	for len(d.rest) > 0 && !d.failed {
		if s := d.splice(); !d.failed {
			_, err := c.Splice(&s, nil)
			if d.failed = errors.Is(err, ErrInvalid); err != nil && !d.failed {
				return err
			}
		}
	}
	if d.failed {
		return c.from.corrupt(logKey, errMalformed)
	}
	return nil
}

// checkLog verifies that the file still has the commits that s includes.
func (s *Snapshot) checkLog() error {
	_, err := s.readLog(logState{}, uint16(s.log.commits), func([]byte) error { return nil })
	return err
}
