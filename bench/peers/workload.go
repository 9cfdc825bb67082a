//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

const (
	queries       = 10_000
	windowResults = 100
	// rtqPasses is how often rtq is given each query. It has no way to warm up
	// first, so its first pass, which verifies each leaf, is in its time.
	rtqPasses = 10
)

// The files of a saved workload.
const (
	pointsFile     = "points.npy"
	textFile       = "points.csv"
	windowsFile    = "windows.npy"
	queriesFile    = "queries.npy"
	rtqWindowsFile = "rtq-windows.npy"
	rtqQueriesFile = "rtq-queries.npy"
)

// A workload is points, and the windows and nearest queries to ask of them.
type workload struct {
	driver.Input
	name   string
	source string // the user's file; empty for generated points
}

// uniform fills the unit cube. Its windows are cubes that lie wholly inside.
func uniform(n, dims int) *workload {
	rng := rand.New(rand.NewPCG(1, uint64(dims)))
	draw := func(rows int, width float64) driver.Matrix {
		m := driver.Matrix{Cols: dims, Values: make([]float64, rows*dims)}
		for i := range m.Values {
			m.Values[i] = width * rng.Float64()
		}
		return m
	}
	w := &workload{name: fmt.Sprintf("uniform %d-D", dims)}
	w.Points, w.Queries, w.Windows.Cols = draw(n, 1), draw(queries, 1), 2*dims
	side := math.Pow(windowResults/float64(n), 1/float64(dims))
	for low := range slices.Chunk(draw(queries, 1-side).Values, dims) {
		w.addCube(low, 0, side)
	}
	return w
}

func (w *workload) addCube(at []float64, below, above float64) {
	for _, offset := range []float64{-below, above} {
		for _, x := range at {
			w.Windows.Values = append(w.Windows.Values, x+offset)
		}
	}
}

// fromFile returns the workload of a file. Only its build is reported, so it has
// just enough queries to show that the programs built the same thing.
func (l *lab) fromFile(path string) (*workload, error) {
	reader, err := input.Open(l.ctx, []string{path}, &input.Options{Keep: []string{"none"}})
	if err != nil {
		return nil, err
	}
	points := driver.Matrix{Cols: len(reader.Schema().Coords)}
	for reader.Next() {
		points.Values = append(points.Values, reader.Record().Coords...)
	}
	if err := errors.Join(reader.Err(), reader.Close()); err != nil {
		return nil, err
	}
	if points.Rows() < windowResults {
		return nil, fmt.Errorf("%s: fewer than %d points", path, windowResults)
	}
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	w := &workload{name: name, source: path}
	w.Points = points
	return w, l.addQueries(w, 20)
}

// addQueries centres n queries on points of the workload. Each window is the
// smallest cube that holds 100 points.
func (l *lab) addQueries(w *workload, n int) (err error) {
	index := l.path("sizing")
	if err := rtree.Build(l.ctx, index, w.Points.Points(0, w.Points.Rows()), &rtree.BuildOptions{Replace: true}); err != nil {
		return err
	}
	ix, err := rtree.Open(index, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ix.Close()) }()
	w.Queries.Cols, w.Windows.Cols = w.Points.Cols, 2*w.Points.Cols
	rng := rand.New(rand.NewPCG(1, 0))
	for range n {
		at, reach := w.Points.Row(rng.IntN(w.Points.Rows())), 0.0
		for n, err := range ix.Nearest(at, windowResults, &rtree.QueryOptions{Metric: rtree.Chebyshev}) {
			if reach = n.Distance; err != nil {
				return err
			}
		}
		w.Queries.Values = append(w.Queries.Values, at...)
		w.addCube(at, reach, reach)
	}
	return nil
}

func (l *lab) save(w *workload) error {
	repeated := func(m driver.Matrix) driver.Matrix {
		return driver.Matrix{Cols: m.Cols, Values: slices.Repeat(m.Values, rtqPasses)}
	}
	return errors.Join(
		w.Points.Save(l.path(pointsFile)), saveText(w.Points, l.path(textFile)),
		w.Windows.Save(l.path(windowsFile)), repeated(w.Windows).Save(l.path(rtqWindowsFile)),
		w.Queries.Save(l.path(queriesFile)), repeated(w.Queries).Save(l.path(rtqQueriesFile)))
}

// saveText writes CSV with as many digits as each number needs.
func saveText(m driver.Matrix, path string) error {
	var text []byte
	for row := range slices.Chunk(m.Values, m.Cols) {
		for _, x := range row {
			text = append(strconv.AppendFloat(text, x, 'f', -1, 64), ',')
		}
		text[len(text)-1] = '\n'
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	return errors.Join(err, f.Sync(), f.Close())
}
