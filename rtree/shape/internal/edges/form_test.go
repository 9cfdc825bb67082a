package edges

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func sampleForm(t testing.TB, seed uint64) []byte {
	rng := rand.New(rand.NewPCG(seed, 4))
	form, err := new(Builder).Build(randomFigure(rng).geometry(1<<rng.IntN(5), same))
	require.NoError(t, err)
	return form.Bytes
}

// interrogate puts every kind of question to any bytes, and reports whether it noticed damage.
func interrogate(data []byte, other *Tree) bool {
	var t Tree
	if t.View(data) != nil {
		return true
	}
	p := point{X: 2.5, Y: 3}
	t.Holds(p)
	t.Side(box{Min: p, Max: point{X: 4, Y: 4}})
	Covers(&t, other)
	Covers(other, &t)
	InteriorsMeet(&t, other)
	for _, metric := range []Metric{Euclidean, Chebyshev, GreatCircle} {
		r := Ruler{metric, point{X: 1, Y: 1}}
		r.Away(&t, p, math.Inf(1))
		r.Distance(&t, other, math.Inf(1))
	}
	return t.Damaged
}

func TestEveryFlippedBitIsFound(t *testing.T) {
	noticed := 0
	for seed := range uint64(40) {
		data, rng := sampleForm(t, seed), rand.New(rand.NewPCG(seed, 5))
		other := treeOf(t, randomFigure(rng).geometry(1, same))
		require.False(t, interrogate(data, other))
		for range 200 {
			damaged := slices.Clone(data)
			damaged[rng.IntN(1+rng.IntN(len(data)))] ^= 1 << rng.IntN(8)
			_, err := Open(damaged)
			require.ErrorIs(t, err, ErrDamaged)
			if interrogate(damaged, other) {
				noticed++
			}
		}
		_, err := Open(data[:len(data)-1])
		require.ErrorIs(t, err, ErrDamaged)
	}
	require.NotZero(t, noticed)
}

func TestAFormNeedNotBeAligned(t *testing.T) {
	data := sampleForm(t, 1)
	form, err := Open(append([]byte{0}, data...)[1:])
	require.NoError(t, err)
	require.NoError(t, form.Check())
}

// FuzzForm mends the checksum, so that damage reaches the code behind it.
func FuzzForm(f *testing.F) {
	for seed := range uint64(20) {
		f.Add(sampleForm(f, seed), seed)
	}
	f.Fuzz(func(t *testing.T, data []byte, seed uint64) {
		size, err := Size(data)
		if err != nil {
			return
		}
		data = append(allocate(nil, size)[:0], data[:size]...)
		headerOf(data).checksum = checksum(data)
		interrogate(data, treeOf(t, randomFigure(rand.New(rand.NewPCG(seed, 0))).geometry(1, same)))
		if form, err := Open(data); err == nil {
			if g := form.Geometry(); form.Check() == nil {
				g.AppendWKT(nil)
			}
		}
	})
}
