//go:build linux

// Package driver is the Go side of the protocol in cpp/common.h: a driver takes
// .npy files of points, windows and query points, and prints one line of JSON.
package driver

import (
	"encoding/json"
	"log"
	"math"
	"os"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// K is the number of neighbours in each nearest query.
const K = 10

// A Result is what one driver measured. Times it did not take are 0.
type Result struct {
	Peer         string  `json:"peer"`
	BuildSeconds float64 `json:"build_s"`
	FileBytes    int64   `json:"file_bytes"`

	Windows     int     `json:"windows"`
	WindowTime  float64 `json:"window_us"`
	WindowHits  uint64  `json:"window_hits"`
	WindowIDSum uint64  `json:"window_id_sum"`
	FalseHits   uint64  `json:"false_hits"` // further hits, outside the window in float64

	Queries     int     `json:"queries"`
	NearestTime float64 `json:"knn10_us"`
	NearestSum  float64 `json:"knn_checksum"` // of the K-th distances

	// Only hortree's driver has these: µs a window, and then a nearest query.
	Writable [2]float64 `json:"writable_us"` // on an index opened for writing
	Alone    [2]float64 `json:"alone_us"`    // wall time, from one goroutine
	Paired   [2]float64 `json:"paired_us"`   // wall time, shared between two
}

// Input is the driver's three files.
type Input struct{ Points, Windows, Queries Matrix }

// Main runs a driver.
func Main(measure func(Input) (Result, error)) {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: driver points.npy windows.npy queries.npy")
	}
	var in Input
	for i, m := range []*Matrix{&in.Points, &in.Windows, &in.Queries} {
		var err error
		if *m, err = Load(os.Args[1+i]); err != nil {
			log.Fatal(err)
		}
	}
	for _, m := range []*Matrix{&in.Windows, &in.Queries} {
		m.Values = m.Values[:min(m.Rows(), Env("Q", m.Rows()))*m.Cols]
	}
	result, err := measure(in)
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// Env returns a positive number from the environment, or else fallback.
func Env(name string, fallback int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil && n > 0 {
		return n
	}
	return fallback
}

// A Clock returns the time since some fixed moment.
type Clock func() time.Duration

// CPU is the process's processor time, garbage collector included.
func CPU() time.Duration { return read(unix.CLOCK_PROCESS_CPUTIME_ID) }

// Wall is elapsed time.
func Wall() time.Duration { return read(unix.CLOCK_MONOTONIC) }

func read(clock int32) time.Duration {
	var t unix.Timespec
	if err := unix.ClockGettime(clock, &t); err != nil {
		log.Fatal(err)
	}
	return time.Duration(t.Nano())
}

// Time returns the seconds that f takes.
func (c Clock) Time(f func()) float64 {
	start := c()
	f()
	return (c() - start).Seconds()
}

// Best returns the fewest seconds that f takes in REPS runs.
func (c Clock) Best(f func()) float64 {
	best := math.Inf(1)
	for range Env("REPS", 3) {
		best = min(best, c.Time(f))
	}
	return best
}
