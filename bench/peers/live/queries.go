//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
	"github.com/hortree/hortree/rtree"
)

const (
	queriesPerCommit = 100
	// The ways of querying take turns, so that they share any change in the machine's speed.
	turns, commitsPerTurn = 10, 300
)

// A session is an index under queries, and a twin that takes commits in its
// place. That shows how much a commit slows queries merely by using the
// processor's caches and waiting for the disk.
type session struct {
	ctx         context.Context
	ix, twin    *rtree.Index
	rows        driver.Matrix // the places to ask at, and the moves
	asked, done int
}

func timeQueries(ctx context.Context, dir string, dims []int) error {
	results := table.New("Queries, in µs, with one move committed after each 100",
		"d", "10 nearest, no commits", "With commits", "Ratio", "With commits to another index", "Get")
	for _, d := range dims {
		random, n := rand.New(rand.NewPCG(2, uint64(d))), *pointsFlag
		start := uniformRows(random, n, d, func(i int) int { return i })
		s := &session{ctx: ctx, rows: uniformRows(random, 100_000, d, func(int) int { return random.IntN(n) })}
		for name, ix := range map[string]**rtree.Index{"queried.rt": &s.ix, "twin.rt": &s.twin} {
			err := build(ctx, filepath.Join(dir, name), start)
			if err == nil {
				*ix, err = rtree.Open(filepath.Join(dir, name), &rtree.OpenOptions{Writable: true, IndexIDs: true})
			}
			if err != nil {
				return err
			}
		}
		times, err := s.measure()
		if err := errors.Join(err, s.ix.Close(), s.twin.Close()); err != nil {
			return err
		}
		results.Add(fmt.Sprint(d), times[0], times[1], times[1]/times[0], times[2], times[3])
	}
	results.Print()
	return nil
}

// measure returns the mean µs of a query, for each column of the table.
func (s *session) measure() (means [4]float64, err error) {
	ways := [len(means)]struct {
		query     func(rtree.Point) error
		committed *rtree.Index
	}{{s.nearest, nil}, {s.nearest, s.ix}, {s.nearest, s.twin}, {s.get, nil}}
	for range turns {
		for i, way := range ways {
			// What the last turn left unverified is not this one's cost.
			if _, err := s.turn(s.nearest, nil); err != nil {
				return means, err
			}
			spent, err := s.turn(way.query, way.committed)
			if err != nil {
				return means, err
			}
			means[i] += spent.Seconds() * 1e6 / (turns * commitsPerTurn * queriesPerCommit)
		}
	}
	return means, nil
}

// turn returns the time spent in queries alone.
func (s *session) turn(query func(rtree.Point) error, committed *rtree.Index) (spent time.Duration, err error) {
	for i := 0; i < commitsPerTurn && err == nil; i++ {
		began := time.Now()
		for end := s.asked + queriesPerCommit; s.asked < end && err == nil; s.asked++ {
			err = query(pointOf(s.rows.Row(s.asked % s.rows.Rows())))
		}
		if spent += time.Since(began); committed != nil && err == nil {
			err = commit(s.ctx, committed, (*rtree.Tx).Put, s.rows, s.done, s.done+1)
			s.done++
		}
	}
	return spent, err
}

func (s *session) nearest(p rtree.Point) (err error) {
	for _, err = range s.ix.Nearest(p.Coords, driver.K, nil) {
	}
	return err
}

func (s *session) get(p rtree.Point) error {
	for _, err := range s.ix.Get([]uint64{p.ID}, nil) {
		return err
	}
	return fmt.Errorf("id %d was not found", p.ID)
}
