package rtree_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// fixtureBoxes returns boxes of three axes. The last two lie in the tails of the frame.
func fixtureBoxes() []rtree.Point {
	boxes := named(fixturePoints(3))
	for i, b := range boxes {
		for axis := range 3 {
			boxes[i].Coords = append(boxes[i].Coords, b.Coords[axis]+float64((i*i+axis)%11)/3)
		}
	}
	return boxes
}

// fixtureShapes returns points, lines, polygons with holes and collections. Two of the
// lines are large enough to lie apart from their leaves.
func fixtureShapes(t *testing.T) (all []shape.Shape) {
	made := func(s shape.Shape, err error) shape.Shape {
		require.NoError(t, err)
		return s
	}
	for i, p := range fixturePoints(2)[:118] {
		x, y := p.Coords[0], p.Coords[1]
		zigzag := make([][2]float64, map[bool]int{false: 3 + i%40, true: 1100}[i == 5 || i == 101])
		for j := range zigzag {
			zigzag[j] = [2]float64{x + float64(j)/64, y + float64(j%2*(j%7))/4}
		}
		square := func(r float64) [][2]float64 {
			return [][2]float64{{x - r, y - r}, {x + r, y - r}, {x + r, y + r}, {x - r, y + r}, {x - r, y - r}}
		}
		kinds := []shape.Shape{made(shape.Point(x, y)), made(shape.Line(zigzag)), made(shape.Polygon(square(3), square(1)))}
		all = append(all, append(kinds, made(shape.Collect(kinds...)))[i%4])
	}
	return all
}

// openFormat3 returns a copy of a committed file of format 3. If that is to be made,
// it is as a crash leaves it, with the last quarter of the records in its log.
func openFormat3(t *testing.T, name string, records []rtree.Point, options *rtree.BuildOptions) *rtree.Index {
	committed := filepath.Join("testdata", "format3", name+".rt")
	if _, err := os.Stat(committed); err != nil && *regenerate {
		n := len(records) * 3 / 4
		source := buildFile(t, records[:n], options)
		if options.Holds != rtree.HoldsPoints {
			ix := open(t, source, writable)
			update(t, ix, deleting(records[:3]...))
			update(t, ix, inserting(slices.Concat(records[:3], records[n:])...))
		} else {
			source = buildFile(t, records, options)
		}
		require.NoError(t, os.MkdirAll(filepath.Dir(committed), 0o755))
		require.NoError(t, os.WriteFile(committed, readFile(t, source), 0o644))
	}
	ix := open(t, place(t, readFile(t, committed)), writable)
	require.NoError(t, ix.Check(t.Context()))
	require.Equal(t, []any{3, options.Holds}, []any{info(t, ix).FormatVersion, info(t, ix).Holds})
	return ix
}

// requireUsable asserts that an index has the records, and takes writes.
func requireUsable(t *testing.T, ix *rtree.Index, records []rtree.Point) {
	requireHolds(t, ix, records)
	update(t, ix, deleting(records[:30]...))
	update(t, ix, inserting(records[:10]...))
	require.NoError(t, ix.Compact(t.Context(), nil))
	requireHolds(t, ix, slices.Concat(records[:10], records[30:]))
}

func TestFormat3FixtureOfRequiredMetadata(t *testing.T) {
	points := fixturePoints(2)
	ix := openFormat3(t, "required", points, &rtree.BuildOptions{Describe: func() (rtree.Description, error) {
		return rtree.Description{Metadata: []byte("kept"), Required: true}, nil
	}})
	requireAnswers(t, ix, points)
	requireUsable(t, ix, points)
	require.Equal(t, []any{"kept", true}, []any{string(info(t, ix).Metadata), info(t, ix).MetadataRequired})
}

func TestFormat3FixtureOfBoxes(t *testing.T) {
	boxes := fixtureBoxes()
	requireUsable(t, openFormat3(t, "boxes", boxes, &rtree.BuildOptions{Holds: rtree.HoldsBoxes, LeafSize: 6, Columns: []string{"x", "y", "t"}}), boxes)
}

// The shapes are compared by their WKB and by what queries find, since a later version
// may encode them in another way.
func TestFormat3FixtureOfShapes(t *testing.T) {
	geometries := fixtureShapes(t)
	records := make([]rtree.Point, len(geometries))
	for id, s := range geometries {
		var err error
		records[id], err = s.Record(uint64(id), []byte{byte(id)})
		require.NoError(t, err)
	}
	ix := openFormat3(t, "shapes", records, &rtree.BuildOptions{Holds: rtree.HoldsShapes, LeafSize: 6})
	stored, err := contents(ix, 2)
	require.NoError(t, err)
	require.Len(t, stored, len(geometries))
	asker := shape.NewAsker(info(t, ix), nil)
	for _, p := range stored {
		require.NoError(t, shape.Check(p))
		s, payload, err := shape.FromRecord(p)
		require.NoError(t, err)
		require.Equal(t, []any{geometries[p.ID].AppendWKB(nil), []byte{byte(p.ID)}}, []any{s.AppendWKB(nil), payload})

		// A polygon is 1 from the middle of its hole, where each other shape has a vertex.
		distance := math.NaN()
		for _, n := range collect(t, ix.Search(asker.NearPlace(fixturePoints(2)[p.ID].Coords...), nil)) {
			if n.ID == p.ID {
				distance = n.Distance
			}
		}
		require.Equal(t, []float64{0, 0, 1, 0}[p.ID%4], distance, "shape %d", p.ID)
	}
	requireUsable(t, ix, stored)
}
