//go:build linux

package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

var (
	geosShapes = cpp.Driver{Name: "jobs_shapes_geos", Debian: "libgeos-dev", Library: "geos_c"}
	boostEdges = cpp.Driver{Name: "jobs_shapes_boost", Debian: "libboost-dev"}
)

// The jobs of cpp/jobs_shapes_geos.cpp.
const (
	geosLoads = iota
	geosIntersects
	geosNearest
	geosListsInvalid
	geosRelatesPairs
	geosRelatesWindows
)

// A shapeSet is a file of lines or polygons in the data folder, numbered from 0.
// Each form of it is made when a job first needs it.
type shapeSet struct {
	dataset // for its name and its index

	shapes      []shape.Shape
	text        string // the path of its GeoJSON
	path        string // that of its index
	invalid     string // that of GEOS's list
	geos        *peer
	loadSeconds float64 // that GEOS took
}

func shapeFile(name string) *shapeSet { return &shapeSet{dataset: dataset{name: name}} }

func (s *shapeSet) job(name string, measure func(*lab, *shapeSet) []float64) job {
	return job{&s.dataset, name, func(l *lab, _ *dataset) []float64 {
		if s.shapes == nil {
			s.load(l)
		}
		return measure(l, s)
	}}
}

func (s *shapeSet) load(l *lab) {
	zipped := must(os.ReadFile(filepath.Join(*dataFlag, s.name+".geojsonl.gz")))
	text := must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(zipped)))))
	s.text = l.path(".geojsonl")
	check(os.WriteFile(s.text, text, 0o666))
	for line := range bytes.Lines(text) {
		var feature struct {
			Geometry struct {
				Type        string
				Coordinates json.RawMessage
			}
		}
		check(json.Unmarshal(line, &feature))
		switch g := feature.Geometry; g.Type {
		case "LineString":
			s.shapes = append(s.shapes, must(shape.Line(decode[[][2]float64](g.Coordinates))))
		case "Polygon":
			s.shapes = append(s.shapes, must(shape.Polygon(decode[[][][2]float64](g.Coordinates)...)))
		case "MultiPolygon":
			s.shapes = append(s.shapes, must(shape.MultiPolygon(decode[[][][][2]float64](g.Coordinates)...)))
		default:
			check(fmt.Errorf("%s has a %s", s.name, g.Type))
		}
	}
	s.path = buildShapes(l, len(s.shapes), func(i int) shape.Shape { return s.shapes[i] })
	s.ix = must(rtree.Open(s.path, nil))
	l.onClose(s.ix.Close)
}

func decode[T any](text []byte) (value T) {
	check(json.Unmarshal(text, &value))
	return value
}

// buildShapes writes an index with default options, and returns its path.
func buildShapes(l *lab, n int, get func(i int) shape.Shape) string {
	path := l.path(".rtq")
	check(rtree.Build(l.ctx, path, func(yield func(rtree.Point, error) bool) {
		var e shape.Encoder
		for i := 0; i < n && yield(e.Record(uint64(i), get(i), nil)); {
			i++
		}
	}, &rtree.BuildOptions{Holds: rtree.HoldsShapes, Columns: []string{"lon", "lat"}}))
	return path
}

// peer returns GEOS, with the shapes loaded.
func (s *shapeSet) peer(l *lab) *peer {
	if s.geos == nil {
		s.invalid = l.path(".txt")
		s.geos = l.peer(geosShapes, s.text, s.invalid)
		s.loadSeconds = s.geos.asked(l.save(s.inBoxes(1)), geosLoads, 0)(0).seconds
	}
	return s.geos
}

// inBoxes returns places that are each uniform in the box of a random shape.
func (s *shapeSet) inBoxes(n int) driver.Matrix {
	m, rng := driver.Matrix{Cols: 2}, rand.New(rand.NewPCG(1, 0))
	for range n {
		low, high := s.shapes[rng.IntN(len(s.shapes))].Bounds()
		m.Values = append(m.Values, low[0]+rng.Float64()*(high[0]-low[0]), low[1]+rng.Float64()*(high[1]-low[1]))
	}
	return m
}

// anywhere returns places that are uniform in the box of all the shapes.
func (s *shapeSet) anywhere(n int) driver.Matrix {
	m, rng, info := driver.Matrix{Cols: 2}, rand.New(rand.NewPCG(1, 0)), must(s.ix.Info())
	for i := range 2 * n {
		m.Values = append(m.Values, info.Min[i%2]+rng.Float64()*(info.Max[i%2]-info.Min[i%2]))
	}
	return m
}

// windows returns squares round the places of inBoxes, twice as wide as the median shape.
func (s *shapeSet) windows(n int) driver.Matrix {
	var sides []float64
	for _, one := range s.shapes {
		low, high := one.Bounds()
		sides = append(sides, max(high[0]-low[0], high[1]-low[1]))
	}
	slices.Sort(sides)
	m, half := driver.Matrix{Cols: 4}, sides[len(sides)/2]
	for p := range slices.Chunk(s.inBoxes(n).Values, 2) {
		m.Values = append(m.Values, p[0]-half, p[1]-half, p[0]+half, p[1]+half)
	}
	return m
}

// edges returns a row "x, y, x, y" for each edge.
func (s *shapeSet) edges() driver.Matrix {
	m := driver.Matrix{Cols: 4}
	for _, one := range s.shapes {
		for chain := range one.Chains() {
			for i, b := range chain[1:] {
				m.Values = append(m.Values, chain[i][0], chain[i][1], b[0], b[1])
			}
		}
	}
	return m
}
