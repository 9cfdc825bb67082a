// Package progress draws a progress bar on a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	patience = 300 * time.Millisecond // work that ends sooner shows no bar
	interval = 100 * time.Millisecond
	cells    = 30
)

// IsTerminal reports whether w is a terminal, or a [Bar] on one.
func IsTerminal(w io.Writer) bool {
	if b, ok := w.(*Bar); ok {
		return b.shown
	}
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// A Bar is one line that is redrawn as work goes on. Anywhere but on a terminal
// it draws nothing. It is safe for concurrent use.
type Bar struct {
	w     io.Writer
	shown bool

	mu    sync.Mutex
	next  time.Time // of the next drawing
	width int       // of what stands on the line
}

// New returns a bar that draws on w.
func New(w io.Writer) *Bar {
	return &Bar{w: w, shown: IsTerminal(w), next: time.Now().Add(patience)}
}

// Set says that done of total steps of the named work are over. A total of 0
// is unknown, and shows the count alone. It is cheap enough to call often.
func (b *Bar) Set(label string, done, total int64) {
	if !b.shown {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	if now.Before(b.next) {
		return
	}
	b.next = now.Add(interval)
	line := fmt.Sprintf("%s %d", label, done)
	if total > 0 {
		share := min(1, max(0, float64(done)/float64(total)))
		line = fmt.Sprintf("%s [%-*s] %3.0f%%", label, cells, strings.Repeat("#", int(share*cells)), 100*share)
	}
	b.width = max(b.width, len(line))
	_, _ = fmt.Fprintf(b.w, "\r%-*s", b.width, line) // a bar is not worth failing for
}

// Clear takes the bar off the screen, until the next call of Set.
func (b *Bar) Clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clear()
}

func (b *Bar) clear() {
	if b.width > 0 {
		_, _ = fmt.Fprintf(b.w, "\r%*s\r", b.width, "")
		b.width = 0
	}
}

// Write clears the bar and writes p, so that messages do not run into it.
func (b *Bar) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clear()
	return b.w.Write(p)
}
