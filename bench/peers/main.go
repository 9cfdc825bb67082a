//go:build linux

// Command peers times what ./jobs leaves out: builds beside Boost.Geometry's
// packing; queries beside SQLite's R*Tree, libspatialindex and gonum's k-d tree;
// and the cost of going through rtq, of plain Go kernels, and of sharing an
// index. It checks that all answers agree. Run it from its own folder, on a
// machine that is otherwise idle:
//
//	go run . [flags] [FILE...]
//
// It measures uniform points, and then the build of each FILE, which may be in
// any format that rtq reads. The C++ peers come from Debian's packages, which it
// installs if it runs as root, and otherwise names.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strconv"
	"strings"
)

var (
	pointsFlag = flag.Int("points", 1_000_000, "number of uniform points")
	dimsFlag   = flag.String("dims", "2,4,8", "dimensions of the uniform sets, from 2 to 6, 8 and 15; empty for none")
	roundsFlag = flag.Int("rounds", 2, "turns that the quick programs take; each figure is the best")
	quickFlag  = flag.Bool("quick", false, "leave out SQLite, libspatialindex and gonum, which take most of the time")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	if *pointsFlag < 1000 || *roundsFlag < 1 {
		return errors.New("-points must be at least 1000, and -rounds at least 1")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "peers")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	l := &lab{ctx: ctx, dir: dir}

	var sources []func() (*workload, error)
	for field := range strings.FieldsSeq(strings.ReplaceAll(*dimsFlag, ",", " ")) {
		dims, err := strconv.Atoi(field)
		if err != nil || dims < 2 {
			return fmt.Errorf("-dims: %q is not a number from 2 up", field)
		}
		sources = append(sources, func() (*workload, error) { return uniform(*pointsFlag, dims), nil })
	}
	for _, path := range flag.Args() {
		sources = append(sources, func() (*workload, error) { return l.fromFile(path) })
	}
	if err := l.equip(); err != nil {
		return err
	}
	r := newReport()
	for _, source := range sources {
		w, err := source()
		if err != nil {
			return err
		}
		log.Println("measuring", w.name)
		o, err := l.measure(w)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		r.add(w, o)
	}
	r.print()
	return nil
}
