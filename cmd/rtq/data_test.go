package main

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// rtq runs a command that must succeed, in this process, and returns its output.
func rtq(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	output, _ := succeed(t, stdin, args)
	return output
}

// rtqNotes is like rtq, but returns the command's standard error.
func rtqNotes(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	_, notes := succeed(t, stdin, args)
	return notes
}

func succeed(t *testing.T, stdin string, args []string) (output, notes string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	require.Equal(t, exitSuccess, run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr), stderr.String())
	return stdout.String(), stderr.String()
}

func csvRow(numbers ...float64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ",") + "\n"
}

func parseRow(t *testing.T, line string) (row []float64) {
	for field := range strings.SplitSeq(strings.TrimSpace(line), ",") {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		row = append(row, x)
	}
	return row
}

// readRows reads gzipped CSV without the readers under test.
func readRows(t *testing.T, path string) (rows [][]float64) {
	packed, err := os.ReadFile(path)
	if os.IsNotExist(err) {
		t.Skipf("%s is absent", path)
	}
	require.NoError(t, err)
	text, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	lines := bufio.NewScanner(text)
	for lines.Scan(); lines.Scan(); {
		rows = append(rows, parseRow(t, lines.Text()))
	}
	require.NoError(t, lines.Err())
	return rows
}

func TestRealDataEqualsBruteForce(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	for _, name := range []string{"cities", "lonestar", "skin", "quakes", "autzen", "dimuon"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, index := filepath.Join("..", "..", "..", "shared", "data", name+".csv.gz"), filepath.Join(t.TempDir(), "index")
			rows := readRows(t, path)
			rtq(t, "", "build", index, path)
			requireBruteForce(t, index, rows)
		})
	}
}

func TestGeneratedDataEqualsBruteForce(t *testing.T) {
	random, index := rand.New(rand.NewPCG(1, 1)), filepath.Join(t.TempDir(), "index")
	var rows [][]float64
	var text strings.Builder
	for range 20_000 { // at a large offset, with heavy tails and many ties
		rows = append(rows, []float64{5e6 + random.Float64(), math.Tan(3 * random.Float64()), float64(random.IntN(4))})
		text.WriteString(csvRow(rows[len(rows)-1]...))
	}
	rtq(t, text.String(), "build", index, "--memory", "1MiB")
	requireBruteForce(t, index, rows)

	queries := text.String()[:strings.LastIndexByte(text.String()[:100_000], '\n')+1]
	serial := rtq(t, queries, "nearest", index, "--queries", "-", "--workers", "1")
	require.True(t, serial == rtq(t, queries, "nearest", index, "--queries", "-", "--workers", "7"), "the output depends on --workers")
}

// requireBruteForce asks every kind of query around a few of the rows.
func requireBruteForce(t *testing.T, index string, rows [][]float64) {
	require.Contains(t, rtq(t, "", "check", index), fmt.Sprintf("ok, %d points", len(rows)))
	random, distances := rand.New(rand.NewPCG(2, 2)), make([]float64, len(rows))
	for range 3 {
		at, other := rows[random.IntN(len(rows))], rows[random.IntN(len(rows))]
		low, high := slices.Clone(at), slices.Clone(at)
		for axis, x := range other {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
		var inside []int
		for id, row := range rows {
			in, sum := true, 0.0
			for axis, x := range row {
				in = in && low[axis] <= x && x <= high[axis]
				sum += float64((x - at[axis]) * (x - at[axis]))
			}
			if distances[id] = math.Sqrt(sum); in {
				inside = append(inside, id)
			}
		}
		ask := func(query []float64, command string, flags ...string) (ids []int) {
			args := append([]string{command, index, "--queries", "-"}, flags...)
			for _, line := range slices.Collect(strings.Lines(rtq(t, csvRow(query...), args...)))[1:] {
				result := parseRow(t, line)
				id := int(result[1])
				if !slices.Equal(rows[id], result[2:2+len(at)]) || command != "window" && result[len(result)-1] != distances[id] {
					t.Fatalf("%s gave %v for %v at distance %v", command, result, rows[id], distances[id])
				}
				ids = append(ids, id)
			}
			require.Equal(t, fmt.Sprintln(len(ids)), rtq(t, csvRow(query...), append(args, "--count")...))
			return ids
		}
		require.Equal(t, inside, slices.Sorted(slices.Values(ask(slices.Concat(low, high), "window"))))

		// A radius that is some point's distance tests the boundary too.
		radius := math.Inf(1)
		for range 300 {
			radius = min(radius, distances[random.IntN(len(rows))])
		}
		var near []int
		for id, d := range distances {
			if d <= radius {
				near = append(near, id)
			}
		}
		slices.SortStableFunc(near, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
		require.Equal(t, near, ask(at, "within", "--radius", fmt.Sprint(radius)))
		k := min(25, len(near))
		require.Equal(t, near[:k], ask(at, "nearest", "-k", strconv.Itoa(k)))
	}
}
