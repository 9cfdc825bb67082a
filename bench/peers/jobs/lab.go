//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
)

// A lab is the scratch folder, and all that was opened or started in it.
type lab struct {
	ctx     context.Context
	dir     string
	job     string // the name of the job being measured
	files   int
	peers   map[string]*peer // by command line
	rtq     rtq.Command      // built when first needed
	closers []func() error
}

// A failure is an error on its way to [lab.close]. Any error ends the run, so
// the jobs call check and must, and need not pass errors up.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func (l *lab) onClose(f func() error) { l.closers = append(l.closers, f) }

// close must be deferred. It clears up, and adds any failure to err.
func (l *lab) close(err *error) {
	stopped := recover()
	for _, f := range slices.Backward(l.closers) {
		*err = errors.Join(*err, f())
	}
	*err = errors.Join(*err, os.RemoveAll(l.dir))
	if f, ok := stopped.(failure); ok {
		*err = errors.Join(fmt.Errorf("%s: %w", l.job, f.error), *err)
	} else if stopped != nil {
		panic(stopped)
	}
}

// path returns a new name in the scratch folder.
func (l *lab) path(extension string) string {
	l.files++
	return filepath.Join(l.dir, fmt.Sprint(l.files, extension))
}

// save writes m to a new .npy file, and returns its path.
func (l *lab) save(m driver.Matrix) string {
	path := l.path(".npy")
	check(m.Save(path))
	return path
}

var (
	nanoflann = cpp.Driver{Name: "jobs_nanoflann", Debian: "libnanoflann-dev"}
	boost     = cpp.Driver{Name: "jobs_boost", Debian: "libboost-dev"}
)

// A peer is a running driver, which speaks the protocol of cpp/turns.h.
type peer struct {
	requests io.WriteCloser
	answers  *bufio.Reader
}

// peer starts a driver, unless it is already running with those arguments.
func (l *lab) peer(d cpp.Driver, args ...string) *peer {
	key := d.Name + " " + strings.Join(args, " ")
	if p := l.peers[key]; p != nil {
		return p
	}
	cmd := exec.CommandContext(l.ctx, must(d.Compile(l.ctx)), args...)
	cmd.Stderr = os.Stderr
	p := &peer{must(cmd.StdinPipe()), bufio.NewReader(must(cmd.StdoutPipe()))}
	check(cmd.Start())
	l.onClose(func() error { return errors.Join(p.requests.Close(), cmd.Wait()) })
	if l.peers == nil {
		l.peers = map[string]*peer{}
	}
	l.peers[key] = p
	return p
}

// asked returns the peer as a runner of the queries in a file.
func (p *peer) asked(file string, k int, radius float64) runner {
	return func(rows int) (a answer) {
		must(fmt.Fprintln(p.requests, rows, k, radius, file))
		must(fmt.Fscanln(p.answers, &a.seconds, &a.results, &a.sum))
		return a
	}
}
