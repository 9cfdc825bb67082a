package search

import (
	"bytes"
	"io"
	"sync"
)

// parkedLimit bounds the output of finished batches that waits for its turn.
const parkedLimit = 4 << 20

// A sequencer writes the output of batches 0, 1, 2 ... in that order, whatever
// order it comes in.
type sequencer struct {
	mu          sync.Mutex
	turn        sync.Cond
	w           io.Writer
	next        int // the batch whose turn it is
	parked      map[int][]byte
	parkedBytes int
	err         error
}

func newSequencer(w io.Writer) *sequencer {
	s := &sequencer{w: w, parked: map[int][]byte{}}
	s.turn.L = &s.mu
	return s
}

// write takes the next part of a batch's output. Unless that is the last part
// and there is room to park it, it waits for the batches before.
func (s *sequencer) write(batch int, text []byte, last bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last && batch != s.next && s.parkedBytes+len(text) <= parkedLimit {
		s.parked[batch] = bytes.Clone(text)
		s.parkedBytes += len(text)
		return s.err
	}
	for batch != s.next && s.err == nil {
		s.turn.Wait()
	}
	defer s.turn.Broadcast()
	for found := true; found && s.err == nil; {
		if _, s.err = s.w.Write(text); !last {
			break
		}
		s.next++
		text, found = s.parked[s.next]
		delete(s.parked, s.next)
		s.parkedBytes -= len(text)
	}
	return s.err
}

// fail makes every write from now on return err, unless that is nil or another
// error came first. It returns the error that counts.
func (s *sequencer) fail(err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil && err != nil {
		s.err = err
		s.turn.Broadcast()
	}
	return s.err
}
