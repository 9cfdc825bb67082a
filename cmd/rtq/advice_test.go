package main

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// sightings returns rows of longitude, latitude and time, one for each second.
func sightings(from, to int) string {
	var rows strings.Builder
	random := rand.New(rand.NewPCG(uint64(from), 1))
	for second := from; second < to; second++ {
		rows.WriteString(csvRow(random.Float64(), 50+random.Float64(), float64(second)))
	}
	return rows.String()
}

func TestABadBatchIsGivenTheCommand(t *testing.T) {
	var moments string
	for second := 0.0; second < 20000; second += 400 {
		moments += csvRow(-180, -90, second, 180, 90, second+30)
	}
	for name, c := range map[string]struct {
		queries string
		args    []string
	}{
		"windows": {moments, []string{"window"}},
		"counts":  {moments, []string{"window", "--count"}},
		"nearest": {sightings(5000, 5050), []string{"nearest", "-k", "5", "--weights", "1,1,0.1"}},
		"within":  {sightings(5000, 5050), []string{"within", "--radius", "9", "--metric", "euclidean"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			rtq(t, "lon,lat,t\n"+sightings(0, 20000), "build", "a.rtq")
			batch := func() (notes string, reads int) {
				notes = rtqNotes(t, c.queries, append(c.args, "a.rtq", "--queries", "-", "--stats")...)
				var stats struct {
					Reads int `json:"block_reads"`
				}
				require.NoError(t, json.Unmarshal([]byte(notes[strings.LastIndex(notes, "{"):]), &stats), "the statistics come last")
				return notes, stats.Reads
			}
			notes, before := batch()
			command := regexp.MustCompile(`(?m)rtq (compact a\.rtq --scale \S+)$`).FindStringSubmatch(notes)
			require.NotNil(t, command, notes)
			rtq(t, "", strings.Fields(command[1])...)
			notes, after := batch()
			require.Less(t, 5*after, before)
			require.NotContains(t, notes, "rtq compact")
		})
	}
}

func TestCompactKeepsOrChangesTheScale(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.rtq")
	rtq(t, "lon,lat,t\n"+sightings(0, 1000), "build", path, "--scale", "1,1,5")
	require.Contains(t, rtqNotes(t, "", "compact", path), "scale 1,1,5\n")
	require.Contains(t, rtqNotes(t, "", "compact", path, "--scale", "spread"), "scale spread\n")
	require.Contains(t, rtqNotes(t, "", "compact", path, "--scale", "auto"), "scale 1,1,64000\n")
	var discard bytes.Buffer
	require.Equal(t, exitUsage, run(t.Context(), []string{"compact", path, "--scale", "1,2"}, nil, &discard, &discard))
}

func TestOnlyNamedAxesShareAUnit(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := "20,15000,0.5\n45,90000,0.1\n70,40000,0.9\n"
	require.Contains(t, rtqNotes(t, "x,y,z\n"+rows, "build", "named.rtq"), "scale same\n")
	require.Contains(t, rtqNotes(t, rows, "build", "unnamed.rtq"), "scale spread\n")
	require.Contains(t, rtqNotes(t, "", "compact", "unnamed.rtq"), "scale spread\n")
}

func TestInsertRefitsAnOutgrownIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.rtq")
	rtq(t, sightings(0, 3000), "build", path)
	require.NotContains(t, rtqNotes(t, sightings(3000, 4000), "insert", path), "compacted")
	require.Contains(t, rtqNotes(t, sightings(4000, 5000), "insert", path), "compacted")
	require.NotContains(t, rtqNotes(t, sightings(5000, 6000), "insert", path), "compacted")
	require.Contains(t, rtq(t, "", "check", path), "6000 points")
}

func TestShellWord(t *testing.T) {
	require.Equal(t, "data/höhe-1.rtq", shellWord("data/höhe-1.rtq"))
	require.Equal(t, "./-a.rtq", shellWord("-a.rtq"))
	require.Contains(t, []string{`'it'\''s; mine'`, `"it's; mine"`}, shellWord("it's; mine"))
}
