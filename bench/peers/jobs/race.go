//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"runtime/pprof"
	"time"

	"github.com/hortree/hortree/bench/peers/internal/driver"
)

// An answer is what a program made of some queries.
type answer struct {
	seconds float64
	results int
	sum     float64 // of the results' distances, or for windows of their ids
}

func (a *answer) add(x float64) { a.results, a.sum = a.results+1, a.sum+x }

// mustEqual fails unless the answers are the same but for rounding.
func (a answer) mustEqual(b answer) {
	if a.results != b.results || !(math.Abs(a.sum-b.sum) <= 1e-9*a.sum) {
		check(fmt.Errorf("hortree has %d results that sum to %v, but should have %d that sum to %v", a.results, a.sum, b.results, b.sum))
	}
}

// A runner answers the first rows of a job's queries.
type runner func(rows int) answer

// timed makes a runner of a function in this process. The label is for profiles.
//
// Keep the loop over results in a named function that f calls. Go inlines nothing
// into a closure whose maker was itself inlined, and there every iterator allocates.
func timed(label string, clock driver.Clock, f func(rows int) answer) runner {
	return func(rows int) (a answer) {
		pprof.Do(context.Background(), pprof.Labels("turn", label), func(context.Context) {
			seconds := clock.Time(func() { a = f(rows) })
			a.seconds = seconds
		})
		return a
	}
}

// passSeconds is about the longest that a pass over single queries may take.
const passSeconds = 0.1

// affordable returns how many of the rows the slowest runner answers in a pass.
func affordable(rows int, runners ...runner) int {
	const trial = 100
	for _, r := range runners {
		r(trial)
		rows = min(rows, max(trial, int(trial*passSeconds/r(trial).seconds)))
	}
	return rows
}

// longRace is the time after which a race that has had two rounds ends.
const longRace = 3 * time.Second

// race returns each runner's best pass. They take turns, so that a slow spell of
// the machine hits all. A turn of short passes has two, since the first finds
// the processor's caches full of another program's data.
func (l *lab) race(rows int, runners ...runner) []answer {
	best := make([]answer, len(runners))
	start := time.Now()
	for round := range *roundsFlag {
		if round >= 2 && time.Since(start) > longRace {
			break
		}
		for i, r := range runners {
			check(l.ctx.Err())
			a := r(rows)
			if a.seconds < 2*passSeconds {
				a.seconds = min(a.seconds, r(rows).seconds)
			}
			if round == 0 || a.seconds < best[i].seconds {
				best[i] = a
			}
		}
	}
	return best
}
