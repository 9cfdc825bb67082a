package rtree_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

var regenerate = flag.Bool("regenerate", false, "write the files of testdata that are missing")

// A fixture is a committed file that every later version must be able to use.
// Check proves that its points are still in order, so the fixtures also pin the
// curves and the frame.
type fixture struct {
	options rtree.BuildOptions
	points  []rtree.Point
	updated bool
}

// fixturePoints uses only exact arithmetic, so it is the same everywhere. Its
// last two points lie in the tails of the frame.
func fixturePoints(dims int) []rtree.Point {
	points := generate(120, func(i int) []float64 {
		coords := make([]float64, dims)
		for axis := range coords {
			coords[axis] = float64((i+1)*(i+7*axis+3)*(2*axis+37)%1009-300) / 8
		}
		return coords
	})
	points[118].Coords[0], points[119].Coords[dims-1] = 1e300, -1e300
	return points
}

func fixtures() map[string]fixture {
	all := map[string]fixture{
		"empty": {options: rtree.BuildOptions{Dims: 2}},
		"built": {options: rtree.BuildOptions{Dims: 2, Sketch: rtree.SketchOff}, points: fixturePoints(2)},
		"updated": {updated: true, points: named(fixturePoints(3)), options: rtree.BuildOptions{
			Dims: 3, LeafSize: 6, Sketch: rtree.SketchOn, Columns: []string{"x", "y", "höhe"}, Metadata: []byte("kept"),
			Scale: curve.Scale{Mode: curve.ScaleUnits, Units: []float64{1, 1, 10}},
		}},
	}
	for _, kind := range curve.Kinds() {
		all[kind.String()] = fixture{options: rtree.BuildOptions{Dims: 5, LeafSize: 30, Curve: kind, Sketch: rtree.SketchOn}, points: fixturePoints(5)}
	}
	return all
}

func (f fixture) write(t *testing.T, path string) {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	if !f.updated {
		require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(f.points), &f.options))
		return
	}
	// This leaves free pages, free slots, and leaves whose ids are out of order.
	passing := uniform(500, 20, f.options.Dims)
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(slices.Concat(f.points[:90], passing)), &f.options))
	ix := open(t, path, writable)
	update(t, ix, inserting(f.points[90:]...))
	update(t, ix, deleting(passing...))
	require.NoError(t, ix.Close())
}

func TestFormat1Fixtures(t *testing.T) {
	for name, f := range fixtures() {
		t.Run(name, func(t *testing.T) {
			committed := filepath.Join("testdata", "format1", name+".rt")
			if _, err := os.Stat(committed); err != nil && *regenerate {
				f.write(t, committed)
			}
			path := place(t, readFile(t, committed))
			for _, options := range []*rtree.OpenOptions{nil, byID} {
				ix := open(t, path, options)
				requireAnswers(t, ix, f.points)
				require.NoError(t, ix.Close())
				require.True(t, slices.Equal(readFile(t, committed), readFile(t, path)), "reading alters nothing")
			}
			ix := open(t, path, writable)
			got, o := info(t, ix), f.options
			require.Equal(t,
				[]any{1, o.Dims, o.Curve, o.Columns, o.Metadata, o.Sketch != rtree.SketchOff},
				[]any{got.FormatVersion, got.Dims, got.Curve, got.Columns, got.Metadata, got.Sketches})
			requireAnswers(t, ix, f.points)

			more, gone := named(uniform(1000, 25, o.Dims)), len(f.points)/4
			update(t, ix, inserting(more...))
			update(t, ix, deleting(f.points[:gone]...))
			require.Equal(t, 2, info(t, ix).FormatVersion)
			requireAnswers(t, ix, slices.Concat(f.points[gone:], more))
			require.NoError(t, ix.Compact(t.Context(), nil))
			requireAnswers(t, ix, slices.Concat(f.points[gone:], more))
		})
	}
}

// writeLogged saves the file as a crash leaves it. Its log has leaves that are
// split, merged and freed, and payloads that come and go.
func (f fixture) writeLogged(t *testing.T, path string) {
	passing := named(uniform(500, 30, f.options.Dims))
	source := buildFile(t, slices.Concat(f.points[:90], passing), &f.options)
	ix := open(t, source, writable)
	update(t, ix, inserting(f.points[90]))
	update(t, ix, inserting(f.points[91:]...))
	update(t, ix, putting(point(f.points[3].ID, passing[0].Coords...), point(999, passing[1].Coords...)))
	update(t, ix, deleting(append(passing, point(999, passing[1].Coords...))...))
	update(t, ix, putting(f.points[3]))
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, readFile(t, source), 0o644))
}

func TestFormat2Fixtures(t *testing.T) {
	for name, f := range map[string]fixture{"plain": fixtures()["built"], "payloads": fixtures()["updated"]} {
		committed := filepath.Join("testdata", "format2", name+".rt")
		if _, err := os.Stat(committed); err != nil && *regenerate {
			f.writeLogged(t, committed)
		}
		path := place(t, readFile(t, committed))
		for i, step := range []struct {
			options *rtree.OpenOptions
			version int
		}{{nil, 2}, {writable, 2}, {nil, 1}} {
			require.Equal(t, i < 2, slices.Equal(readFile(t, committed), readFile(t, path)), "only a writer's Close alters it")
			ix := open(t, path, step.options)
			require.Equal(t, []any{step.version, uint64(1000)}, []any{info(t, ix).FormatVersion, info(t, ix).NextID})
			requireAnswers(t, ix, f.points)
			require.NoError(t, ix.Close())
		}
	}
}
