//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	tidwall "github.com/tidwall/rtree"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// A dataset is points, and the forms in which the programs take them. Each form
// is made when a job first needs it.
type dataset struct {
	name string
	fill func(*lab, *dataset) // sets the next three fields

	matrix  driver.Matrix
	columns []string
	units   []float64 // of a scaled set: what each axis was divided by

	npy     string
	ix      *rtree.Index
	tidwall *tidwall.RTreeG[uint64]
}

// file is a set in the data folder, with the names of its columns.
func file(name string) *dataset {
	return &dataset{name: name, fill: func(l *lab, d *dataset) {
		reader := must(input.Open(l.ctx, []string{filepath.Join(*dataFlag, name+".csv.gz")}, nil))
		d.columns = reader.Schema().Names()
		d.matrix.Cols = len(d.columns)
		for reader.Next() {
			d.matrix.Values = append(d.matrix.Values, reader.Record().Coords...)
		}
		check(errors.Join(reader.Err(), reader.Close()))
	}}
}

// uniform is a million points in the unit cube.
func uniform(dims int) *dataset {
	return &dataset{name: fmt.Sprintf("uniform %d-D", dims), fill: func(_ *lab, d *dataset) {
		rng := rand.New(rand.NewPCG(1, uint64(dims)))
		d.matrix = driver.Matrix{Cols: dims, Values: make([]float64, 1_000_000*dims)}
		for i := range d.matrix.Values {
			d.matrix.Values[i] = rng.Float64()
		}
	}}
}

// scaled divides each axis by its spread, as one does before measuring distances
// across mixed units. The divisors are powers of two, so nothing is rounded. The
// columns lose their names, since they are no longer degrees or metres.
func (d *dataset) scaled() *dataset {
	return &dataset{name: d.name + ", scaled", fill: func(l *lab, s *dataset) {
		points := d.points(l)
		sample := curve.NewSample(points.Cols)
		sample.Add(points.Values)
		for _, unit := range must(curve.Fit(curve.Hyperorthogonal, curve.Scale{Mode: curve.ScaleSpread}, sample)).Resolved().Units {
			s.units = append(s.units, math.Exp2(math.Round(math.Log2(unit))))
		}
		s.matrix.Cols = points.Cols
		for i, x := range points.Values {
			s.matrix.Values = append(s.matrix.Values, x/s.units[i%points.Cols])
		}
	}}
}

// place keeps only the first two axes.
func (d *dataset) place() *dataset {
	return &dataset{name: d.name + ", place", fill: func(l *lab, p *dataset) {
		p.matrix.Cols = 2
		for row := range slices.Chunk(d.points(l).Values, d.points(l).Cols) {
			p.matrix.Values = append(p.matrix.Values, row[:2]...)
		}
	}}
}

func (d *dataset) points(l *lab) driver.Matrix {
	if d.matrix.Cols == 0 {
		d.fill(l, d)
	}
	return d.matrix
}

// saved returns the path of the points as a .npy file.
func (d *dataset) saved(l *lab) string {
	if d.npy == "" {
		d.npy = l.save(d.points(l))
	}
	return d.npy
}

// build writes an index with default options, and returns its path.
func (d *dataset) build(l *lab) string {
	path, points := l.path(".rtq"), d.points(l)
	check(rtree.Build(l.ctx, path, points.Points(0, points.Rows()), &rtree.BuildOptions{Columns: d.columns}))
	return path
}

func (d *dataset) index(l *lab) *rtree.Index {
	if d.ix == nil {
		d.ix = must(rtree.Open(d.build(l), nil))
		l.onClose(d.ix.Close)
	}
	return d.ix
}
