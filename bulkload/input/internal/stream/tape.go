package stream

import (
	"bytes"
	"io"
	"os"
	"sync"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/message"
)

// tapeMemory is how much of a pipe is recorded before a file is needed.
const tapeMemory = 4 << 20

// Tapes record what comes from pipes, so that it can be read a second time.
// A nil *Tapes records nothing.
type Tapes struct {
	mu      sync.Mutex
	tapes   map[string]*tape
	stopped bool
	rewound bool
	err     error // why a recording was given up
}

type tape struct {
	start  []byte
	rest   *os.File
	size   int64 // of rest
	remove func()
}

type writerFunc func([]byte) (int, error)

func (write writerFunc) Write(p []byte) (int, error) { return write(p) }

// through returns the content of the pipe called name. After Rewind that is
// its recording, and open is not called.
func (t *Tapes) through(name string, open func() io.Reader) io.Reader {
	if t == nil {
		return open()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if old := t.tapes[name]; old != nil && t.rewound {
		return io.MultiReader(bytes.NewReader(old.start), io.NewSectionReader(old.rest, 0, old.size))
	}
	if t.tapes == nil {
		t.tapes = map[string]*tape{}
	}
	current := &tape{remove: func() {}}
	t.tapes[name] = current
	return io.TeeReader(open(), writerFunc(func(p []byte) (int, error) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if !t.stopped {
			// A full disk must not fail a reading that may never need its tape.
			if t.err = current.record(p); t.err != nil {
				t.erase()
			}
		}
		return len(p), nil
	}))
}

func (t *tape) record(p []byte) error {
	if len(t.start) < tapeMemory {
		t.start = append(t.start, p...)
		return nil
	}
	if t.rest == nil {
		file, remove, err := createSpool()
		if err != nil {
			return err
		}
		t.rest, t.remove = file, remove
	}
	n, err := t.rest.Write(p)
	t.size += int64(n)
	return err
}

// Rewind has each pipe, which must have been read to its end, played again.
func (t *Tapes) Rewind() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.err != nil {
		return message.Errorf("the pipe cannot be read again without that column, so choose with %v: %w", option.Columns, t.err)
	}
	t.rewound = true
	return nil
}

// Close erases the recordings, and makes no more.
func (t *Tapes) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.erase()
}

func (t *Tapes) erase() {
	for _, tape := range t.tapes {
		tape.remove()
		tape.start = nil
	}
	t.tapes, t.stopped = nil, true
}

// createSpool returns a temporary file, and a function that removes it.
func createSpool() (_ *os.File, remove func(), _ error) {
	spool, err := os.CreateTemp("", "hortree-input-")
	if err != nil {
		return nil, nil, err
	}
	// Where an open file can be unlinked, not even a kill leaves it behind.
	unlinked := os.Remove(spool.Name()) == nil
	return spool, func() {
		_ = spool.Close()
		if !unlinked {
			_ = os.Remove(spool.Name())
		}
	}, nil
}
