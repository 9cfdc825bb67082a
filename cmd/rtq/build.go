package main

import (
	"cmp"
	"fmt"
	"iter"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/rtree"
)

func newBuildCommand() *cobra.Command {
	var in inputFlags
	var layout buildFlags
	cmd := &cobra.Command{
		Use:   "build INDEX [INPUT...]",
		Short: "Build an index from files of points",
		Long: `Build an index from CSV, TSV, XYZ, JSON, GeoJSON, Parquet, NumPy, LAS or PLY
files, which may be compressed with gzip or zstd. "-" or no INPUT is standard
input. The index appears complete or not at all.

Without --columns the coordinates are every column, when all but the id are
numeric; otherwise lon and lat, or x, y and z, by their usual names; otherwise
the numeric columns.`,
		Example: `  rtq build cities.rtq cities.csv
  rtq build quakes.rtq 2023.csv.gz 2024.csv.gz --columns lon,lat,time --keep mag
  rtq build cloud.rtq scan.las --memory 1GiB --force`,
		Args: indexAndInputs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return buildIndex(cmd, args[0], args[1:], &in, layout.options)
		},
	}
	in.register(cmd)
	layout.register(cmd)
	registerMemory(cmd, &layout.options.Memory)
	cmd.Flags().BoolVar(&layout.options.Replace, "force", false, "replace an existing index, atomically")
	return cmd
}

func buildIndex(cmd *cobra.Command, path string, inputs []string, in *inputFlags, options rtree.BuildOptions) error {
	if len(inputs) == 0 {
		inputs = []string{"-"}
	}
	if err := refuseOverwrite(cmd, path, inputs...); err != nil {
		return err
	}
	// Build would refuse too, but only after a wait for the first input.
	if _, err := os.Lstat(path); err == nil && !options.Replace {
		return fmt.Errorf("%s already exists; --force replaces it", path)
	}
	bar := startBar(cmd)
	defer bar.Clear()
	r, err := in.open(cmd, inputs)
	if err != nil {
		return err
	}
	defer r.Close() //nolint:errcheck // It returns nil.
	s := &schema.Schema{Schema: r.Schema()}
	if len(s.Coords) > rtree.MaxDims {
		return fmt.Errorf("%d columns would be coordinates, but an index has at most %d; choose with --columns", len(s.Coords), rtree.MaxDims)
	}
	options.Columns = s.Names()
	if options.Metadata, err = s.Metadata(); err != nil {
		return err
	}
	options.Progress = func(p rtree.Progress) {
		if p.Phase == rtree.Reading {
			p.Done, p.Total = readingProgress(r, p.Done)
		}
		bar.Set(p.Phase.String(), p.Done, p.Total)
	}
	noteColumns(cmd, s)
	if err := rtree.Build(cmd.Context(), path, recordPoints(r, s), &options); err != nil {
		return err
	}
	noteSkipped(cmd, r)
	return withIndex(path, forReading, func(ix *openIndex) error {
		notef(cmd, "built %s: %s", path, summary(&ix.info))
		return nil
	})
}

// recordPoints returns r's records as points, with their kept values in the
// payloads. It allocates nothing for a record.
func recordPoints(r *input.Reader, s *schema.Schema) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		var payload []byte
		for r.Next() {
			record := r.Record()
			if len(record.Kept) > 0 {
				if payload = s.AppendPayload(payload[:0], record.Kept); len(payload) > rtree.MaxPayload {
					yield(rtree.Point{}, fmt.Errorf("%v: the kept columns take %d bytes, and the limit is %d; keep fewer with --keep",
						r.Position(), len(payload), rtree.MaxPayload))
					return
				}
			}
			if !yield(rtree.Point{ID: record.ID, Coords: record.Coords, Payload: payload}, nil) {
				return
			}
		}
		if err := r.Err(); err != nil {
			yield(rtree.Point{}, err)
		}
	}
}

// readingProgress measures in bytes, or in records if the input's size is unknown.
func readingProgress(r *input.Reader, records int64) (done, total int64) {
	if done, total = r.Progress(); total == 0 {
		return records, 0
	}
	return done, total
}

func noteColumns(cmd *cobra.Command, s *schema.Schema) {
	names := s.Names()
	for i, c := range s.Coords {
		if c.Kind == input.Time {
			names[i] += " (time)"
		}
	}
	notef(cmd, "coordinates: %s; id: %s; kept: %s",
		strings.Join(names, ", "), cmp.Or(s.ID, "record number"), cmp.Or(strings.Join(s.KeptNames(), ", "), "none"))
}

// summary describes an index that has just been packed.
func summary(info *rtree.Info) string {
	return fmt.Sprintf("%s in %s, %s, scale %v",
		plural(info.Points, "point", "points"), plural(info.Leaves, "leaf", "leaves"), roughSize(info.FileBytes), info.Scale)
}
