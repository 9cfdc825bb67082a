package idmap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

type point struct {
	id   uint64
	leaf uint32
}

func entriesOf(points []point) (entries []Entry) {
	for _, p := range points {
		entries = append(entries, NewEntry(p.id, p.leaf))
	}
	return entries
}

func requireMap(t *testing.T, m *Map, points []point) {
	require.Equal(t, slices.Sorted(slices.Values(entriesOf(points))), append([]Entry(nil), m.entries()...))
	require.Equal(t, len(points), m.size)
	for _, p := range points[:min(len(points), 20)] {
		var want []uint32
		for _, q := range points {
			if q.id == p.id {
				want = append(want, q.leaf)
			}
		}
		slices.Sort(want)
		require.Equal(t, slices.Compact(want), slices.Collect(m.Leaves(p.id)))
	}
}

// The map grows and shrinks through several levels, with ids that are all
// equal, often equal or distinct, and leaves its earlier states as they were.
func TestAgainstASlice(t *testing.T) {
	for _, ids := range []uint64{1, 30, 1 << 60} {
		random, m, points := rand.New(rand.NewPCG(ids, 0)), new(Map), []point(nil)
		for round := range 40 {
			added := make([]point, random.IntN(1+max(1200-40*round, 3)))
			for i := range added {
				added[i] = point{random.Uint64N(ids), random.Uint32N(50)}
			}
			all := slices.Concat(points, added)
			random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			gone := len(all) * round * round / 2000
			next := m.With(entriesOf(added), entriesOf(all[:gone]))
			requireMap(t, m, points)
			m, points = next, all[gone:]
		}
		requireMap(t, m, points)
		require.Nil(t, m.children, "a small map is one bucket again")
	}
}
