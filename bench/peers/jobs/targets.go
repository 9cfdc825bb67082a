//go:build linux

package main

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/table"
)

// A target is the most that a figure of some jobs is meant to be.
type target struct {
	name, jobs, column string
	most               float64
}

var targets = []target{
	{"Join, nearest", `^joins/(lonestar|cities|postcodes)/nearest, shuffled`, "Ratio", 0.8},
	{"Join, 10 nearest", `^joins/(lonestar|cities|postcodes)/10 nearest, shuffled`, "Ratio", 0.5},
	{"Self-join, 10 nearest", `^joins/(lonestar|cities|postcodes)/10 nearest, self-join`, "Ratio", 0.9},
	{"Great-circle, nearest", `^great-circle/cities/nearest$`, "Ratio", 1.5},
	{"Great-circle, 10 nearest", `^great-circle/cities/10 nearest$`, "Ratio", 1.2},
	{"Great-circle, radius", `^great-circle/cities/within 25 km$`, "Ratio", 1},
	{"Great-circle at the poles, the antimeridian and far from all", `^great-circle/.*(pole|antimeridian|far from all)`, "Ratio", 2.5},
	{"Euclidean, nearest", `^euclidean/cities/nearest`, "Ratio", 1.7},
	{"Euclidean, 10 nearest", `^euclidean/cities/10 nearest`, "Ratio", 1},
	{"Window, a leaf at a time", `^windows/cities/a leaf at a time`, "Ratio", 0.8},
	{"rtq build, then a join to CSV", `^whole/`, "rtq, printing CSV", 0.7},
}

// targetJobs is a pattern for all the jobs that have a target.
func targetJobs() string {
	var patterns []string
	for _, t := range targets {
		patterns = append(patterns, t.jobs)
	}
	return strings.Join(patterns, "|")
}

// An outcome is the figures of a job that has run.
type outcome struct {
	job     string
	columns []string
	figures []float64
}

// printTargets prints the least and the greatest figure for each target whose jobs have run.
func printTargets(outcomes []outcome) {
	out := table.New("Targets: hortree's time over the peer's", "Jobs", "Least", "Greatest", "Target")
	for _, t := range targets {
		least, greatest, jobs := math.Inf(1), 0.0, regexp.MustCompile(t.jobs)
		for _, o := range outcomes {
			if jobs.MatchString(o.job) {
				figure := o.figures[slices.Index(o.columns, t.column)]
				least, greatest = min(least, figure), max(greatest, figure)
			}
		}
		if greatest > 0 {
			out.Add(t.name, least, greatest, t.most)
		}
	}
	out.Print()
}
