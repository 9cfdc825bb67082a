//go:build linux

// Command jobs times hortree on the jobs that people run, on real data, beside
// the library that is best known for each job. It checks that the answers agree
// and prints the tables of docs/performance.md. Run it from bench/peers:
//
//	go run ./jobs -data FOLDER [-run PATTERN]
//
// The folder has the data sets that docs/performance.md lists. The peers come
// from Debian's packages, which the command installs if it runs as root, and
// otherwise names.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"runtime/pprof"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/table"
)

var (
	dataFlag    = flag.String("data", "../../../shared/data", "`folder` of the real data sets")
	runFlag     = flag.String("run", "", "run only the jobs whose \"table/data/job\" matches this `pattern`, or with \"targets\" those that have one")
	listFlag    = flag.Bool("list", false, "print the jobs' names instead of running them")
	roundsFlag  = flag.Int("rounds", 4, "turns that each program takes, or two in a long job; a figure is the best of them")
	profileFlag = flag.String("cpuprofile", "", "write a processor profile to `file`, which spoils the times; hortree's turns have the label turn=hortree")
)

// A group is jobs whose figures make one table.
type group struct {
	name, title string
	columns     []string // those after "Data" and "Job"
	jobs        []job
}

// A job is one row of a table.
type job struct {
	data    *dataset
	name    string
	measure func(*lab, *dataset) []float64
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	if *runFlag == "targets" {
		*runFlag = targetJobs()
	}
	chosen, err := regexp.Compile(*runFlag)
	if err != nil {
		return fmt.Errorf("-run: %w", err)
	}
	if *roundsFlag < 1 || flag.NArg() > 0 {
		return errors.New("-rounds must be at least 1, and the command takes only flags")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	l := &lab{ctx: ctx}
	defer l.close(&err)
	l.dir = must(os.MkdirTemp("", "jobs"))
	if *profileFlag != "" {
		profile := must(os.Create(*profileFlag))
		check(pprof.StartCPUProfile(profile))
		l.onClose(func() error { pprof.StopCPUProfile(); return profile.Close() })
	}
	matched, outcomes := false, []outcome(nil)
	for _, g := range groups() {
		t := table.NewLabelled(g.title, 2, append([]string{"Data", "Job"}, g.columns...)...)
		for _, j := range g.jobs {
			if l.job = strings.Join([]string{g.name, j.data.name, j.name}, "/"); !chosen.MatchString(l.job) {
				continue
			}
			if matched = true; *listFlag {
				fmt.Println(l.job)
				continue
			}
			figures := j.measure(l, j.data)
			t.Add(j.data.name+" | "+j.name, figures...)
			outcomes = append(outcomes, outcome{l.job, g.columns, figures})
		}
		t.Print()
	}
	if printTargets(outcomes); !matched {
		return fmt.Errorf("no job matches %q; -list names them", *runFlag)
	}
	return nil
}
