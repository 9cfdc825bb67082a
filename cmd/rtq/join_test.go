package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// The output of a join passes through many batches and goroutines, and every
// carried value, kept value and distance must stay in its row.
func TestJoinsEqualBruteForce(t *testing.T) {
	const points, side, radius = 3000, 150, 2
	random, index := rand.New(rand.NewPCG(3, 3)), filepath.Join(t.TempDir(), "index")
	var at [points][2]int
	text := []byte("name,x,y\n")
	for i := range at {
		at[i] = [2]int{random.IntN(side), random.IntN(side)}
		text = fmt.Appendf(text, "p%d,%d,%d\n", i, at[i][0], at[i][1])
	}
	rtq(t, string(text), "build", index)
	gap := func(a, b int) int { return min((a-b+side)%side, (b-a+side)%side) }
	var all, others, pairs, counts []string
	for i, p := range at {
		var near [radius + 1][]int
		for j, q := range at {
			if d := gap(p[0], q[0]) + gap(p[1], q[1]); d <= radius {
				near[d] = append(near[d], j)
			}
		}
		before := len(others)
		for d, ids := range near {
			for _, j := range ids {
				row := fmt.Sprintf("%d,p%d,%d,%d,%d,p%d,%d", i, i, j, at[j][0], at[j][1], j, d)
				if all = append(all, row); j != i {
					others = append(others, row)
				}
				if j > i {
					pairs = append(pairs, row)
				}
			}
		}
		counts = append(counts, fmt.Sprintf("%d,p%d,%d", i, i, min(len(others)-before+1, 3)))
		if len(others) == before {
			others = append(others, fmt.Sprintf("%d,p%d,,,,,", i, i))
		}
	}
	for _, workers := range []string{"1", "5"} {
		ask := func(flags ...string) []string {
			args := []string{"within", index, "--metric", "manhattan", "--radius", fmt.Sprint(radius), "--period", fmt.Sprint(side, ",", side)}
			return strings.Fields(rtq(t, string(text), slices.Concat(args, flags, []string{"--carry", "name", "--workers", workers})...))[1:]
		}
		sorted := func(rows []string) []string { return slices.Sorted(slices.Values(rows)) }
		require.True(t, slices.Equal(all, ask("--queries", "-")), "--queries")
		require.True(t, slices.Equal(counts, ask("--queries", "-", "--count", "--limit", "3")), "--count")
		require.True(t, slices.Equal(sorted(others), sorted(ask("--self", "--unmatched"))), "--self")
		require.True(t, slices.Equal(sorted(pairs), sorted(ask("--self", "--pairs"))), "--pairs")
	}
}

func TestASelfJoinOfThousandsOfColumns(t *testing.T) {
	index := filepath.Join(t.TempDir(), "index")
	allocations := func(columns int) float64 {
		header := "x,y"
		for i := range columns {
			header += fmt.Sprint(",c", i)
		}
		values := strings.Repeat(",v", columns)
		rtq(t, header+"\n0,0"+values+"\n1,1"+values+"\n", "build", index, "--force")
		return testing.AllocsPerRun(1, func() {
			lines := strings.Fields(rtq(t, "", "nearest", index, "--self", "--carry", "all"))
			require.Equal(t, 2*(columns+2)+2, strings.Count(lines[2], ","))
		})
	}
	require.Less(t, allocations(4000), 12*allocations(400), "the work grows no faster than the columns")

	interrupted, cancel := context.WithCancelCause(t.Context())
	cancel(interruption(syscall.SIGTERM))
	require.Equal(t, exitSignal+int(syscall.SIGTERM), run(interrupted, []string{"nearest", index, "--self", "--carry", "all"}, nil, io.Discard, io.Discard))
}
