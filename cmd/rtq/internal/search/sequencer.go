package search

import (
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
	spare       [][]byte // buffers that were parked
	err         error
}

func newSequencer(w io.Writer) *sequencer {
	s := &sequencer{w: w, parked: map[int][]byte{}}
	s.turn.L = &s.mu
	return s
}

// write takes over the next part of a batch's output, and returns an empty buffer
// in exchange. Unless that is the last part and there is room to park it, it
// waits for the batches before.
func (s *sequencer) write(batch int, text []byte, last bool) (empty []byte, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last && batch != s.next && s.parkedBytes+cap(text) <= parkedLimit {
		s.parked[batch] = text
		s.parkedBytes += cap(text)
		if n := len(s.spare); n > 0 {
			empty, s.spare = s.spare[n-1], s.spare[:n-1]
		}
		return empty, s.err
	}
	for batch != s.next && s.err == nil {
		s.turn.Wait()
	}
	defer s.turn.Broadcast()
	empty = text[:0]
	for found := true; found && s.err == nil; {
		if _, s.err = s.w.Write(text); !last {
			break
		}
		s.next++
		if text, found = s.parked[s.next]; found {
			delete(s.parked, s.next)
			s.parkedBytes -= cap(text)
			s.spare = append(s.spare, text[:0])
		}
	}
	return empty, s.err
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
