package table_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

func TestRangesOfPositionsAreCompact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	centres := make([][2]float64, 6400)
	for i := range centres {
		centres[i] = [2]float64{1000 + random.Float64(), 1000 + random.Float64()}
	}
	for name, spell := range map[string]func(x, y float64) string{
		"x,y": func(x, y float64) string { return fmt.Sprint(x, ",", y) },
		"wkt": func(x, y float64) string { return fmt.Sprintf(`"LINESTRING (%v %v, %v %v)"`, x-1, y-1, x+1, y+1) },
	} {
		lines := []string{name}
		for _, c := range centres {
			lines = append(lines, spell(c[0], c[1]))
		}
		sample := open(t, from(strings.Join(lines[:200], "\n")))
		var positions []uint64
		require.NoError(t, sample.Positions(t.Context(), nil, from(strings.Join(lines, "\n")), func(some []uint64) error {
			positions = append(positions, some...)
			return nil
		}))
		require.Len(t, positions, len(centres))
		order := random.Perm(len(centres))
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(positions[a], positions[b]) })
		area := 0.0
		for part := range slices.Chunk(order, 100) {
			low, high := centres[part[0]], centres[part[0]]
			for _, i := range part {
				for axis, x := range centres[i] {
					low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
				}
			}
			area += (high[0] - low[0]) * (high[1] - low[1])
		}
		require.Less(t, area, 2.0, name) // in the order of the input it is 64
	}
	require.ErrorIs(t, open(t, from("x,y\n1,2\n")).Positions(t.Context(), nil, from("x\n1\n"), nil), input.ErrData)
}

func TestSectionsHoldEveryRecord(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for range 1000 {
		fmt.Fprintf(&text, "%v,%v\n", random.NormFloat64(), random.ExpFloat64())
	}
	rows := open(t, from(text.String()))
	for _, most := range []int{1, 10, math.MaxInt} {
		boxes, err := rows.Sections(t.Context(), most, rows)
		require.NoError(t, err)
		require.Len(t, boxes, min(most, 1000))
		seen := map[uint64]bool{}
		for _, box := range boxes {
			for p, err := range rows.Window(box, nil) {
				require.NoError(t, err)
				seen[p.ID] = true
			}
		}
		require.Len(t, seen, 1000)
	}
	_, err := rows.Sections(t.Context(), 0, rows)
	require.ErrorIs(t, err, rtree.ErrInvalid)
}
