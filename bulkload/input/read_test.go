package input_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/input/internal/geometry"
)

// A result is everything that a Reader gave.
type result struct {
	schema   input.Schema
	records  []input.Record
	places   []input.Position
	absent   []int
	lacks    [][]int
	censuses []input.Census
	skipped  int64
	warnings []string
}

func readPaths(ctx context.Context, opts input.Options, paths ...string) (result, error) {
	var warnings []string
	opts.Warn = func(message string) { warnings = append(warnings, message) }
	r, err := input.Open(ctx, paths, &opts)
	if err != nil {
		return result{warnings: warnings}, err
	}
	defer func() { _ = r.Close() }()
	got, err := collect(r)
	got.warnings = warnings
	return got, err
}

func collect(r *input.Reader) (got result, _ error) {
	got.schema, got.absent = r.Schema(), r.Absent()
	for r.Next() {
		record := input.Record{ID: r.Record().ID, Coords: slices.Clone(r.Record().Coords), Polygons: r.Record().Polygons}
		record.Key, record.Geometry = bytes.Clone(r.Record().Key), bytes.Clone(r.Record().Geometry)
		record.Radius, record.Placeless = r.Record().Radius, r.Record().Placeless
		got.lacks = append(got.lacks, slices.Clone(r.Lacks()))
		for _, v := range r.Record().Kept {
			record.Kept = append(record.Kept, input.Value{Kind: v.Kind, Text: bytes.Clone(v.Text)})
		}
		got.records, got.places = append(got.records, record), append(got.places, r.Position())
	}
	got.skipped, got.censuses = r.Skipped(), r.Censuses()
	return got, r.Err()
}

// reread is read through [input.Read], which may start again.
func reread(t testing.TB, content string, opts input.Options) (got result, err error) {
	var warnings []string
	opts.Stdin, opts.Warn = strings.NewReader(content), func(message string) { warnings = append(warnings, message) }
	err = input.Read(t.Context(), nil, &opts, func(r *input.Reader) (err error) {
		got, err = collect(r)
		return err
	})
	got.warnings = warnings
	return got, err
}

// read reads content from standard input.
func read(t testing.TB, content string, opts input.Options) (result, error) {
	opts.Stdin = strings.NewReader(content)
	return readPaths(t.Context(), opts)
}

func write(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// String is like `x,y|name: 0 [1 2] text:"a"; 1 [3 4] null:""`.
func (r result) String() string {
	var kept, records []string
	for _, c := range r.schema.Kept {
		kept = append(kept, c.Name)
	}
	for _, record := range r.records {
		text := fmt.Sprint(record.ID, record.Coords)
		var shape geometry.Shape
		switch {
		case record.Geometry != nil && shape.Parse(record.Geometry) == nil:
			text = fmt.Sprintf("%d %s", record.ID, shape.AppendWKT(nil))
		case record.Key != nil:
			text = fmt.Sprintf("%q %v", record.Key, record.Coords)
		case record.Placeless:
			text += " placeless"
		case record.Radius != 0:
			text += fmt.Sprint(" radius ", record.Radius)
		}
		if record.Polygons != nil {
			text += fmt.Sprint(" ", record.Polygons)
		}
		for _, v := range record.Kept {
			text += fmt.Sprintf(" %v:%q", v.Kind, v.Text)
		}
		records = append(records, text)
	}
	return strings.Join(r.schema.Names(), ",") + "|" + strings.Join(kept, ",") + ": " + strings.Join(records, "; ")
}

// A reading is an input with its result, or with words of its error.
type reading struct {
	name, content string
	opts          input.Options
	want          string
	fails         string
	usage         bool
	warns         string
}

func check(t *testing.T, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			got, err := read(t, c.content, c.opts)
			if c.fails == "" {
				require.NoError(t, err)
				require.Equal(t, c.want, got.String())
				require.Contains(t, strings.Join(got.warnings, "\n"), c.warns)
				return
			}
			require.ErrorContains(t, err, c.fails, "read %v", got)
			class, other := input.ErrData, input.ErrUsage
			if c.usage {
				class, other = other, class
			}
			require.ErrorIs(t, err, class)
			require.NotErrorIs(t, err, other)
		})
	}
}

func list(names string) []string { return strings.Split(names, ",") }
