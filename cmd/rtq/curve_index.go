package main

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func newPositionCommand() *cobra.Command {
	var in inputFlags
	var asBinary bool
	cmd := &cobra.Command{
		Use:   "position INDEX [INPUT...]",
		Short: "Print where each row of a table lies on an index's curve",
		Long: `Print a whole number below 2^63 for each row: its position on a curve that is
fitted to the index. If the index is a sample of a large table, ranges of these
positions cut that table into compact shards.`,
		Example: "  rtq curve position sample.rtq all.parquet --columns lon,lat",
		Args:    indexAndInputs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forReading, func(ix *openIndex) error {
				out := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16)
				err := ix.Positions(cmd.Context(), args[1:], in.with(cmd), func(positions []uint64) error {
					text := out.AvailableBuffer()
					for _, position := range positions {
						if asBinary {
							text = binary.LittleEndian.AppendUint64(text, position)
						} else {
							text = append(strconv.AppendUint(text, position, 10), '\n')
						}
					}
					_, err := out.Write(text)
					return err
				})
				if err != nil {
					return err
				}
				return out.Flush()
			})
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&in.options.Columns, "columns", nil, "coordinate `columns`, as for build")
	flags.StringVar(&in.options.ID, "id", "", "`column` of ids, which is then no coordinate")
	flags.BoolVar(&asBinary, "binary", false, "write 8 little-endian bytes for each row, in place of a line")
	return cmd
}

func newSectionsCommand() *cobra.Command {
	sections, sample := 256, ""
	cmd := &cobra.Command{
		Use:     "sections INDEX",
		Short:   "Print boxes that together hold all of an index",
		Long:    "Cut the index along its curve into sections of equal size, and print the box of each as CSV.",
		Example: "  rtq curve sections cities.rtq -n 16",
		Args:    indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forReading, func(ix *openIndex) error {
				return withIndex(cmp.Or(sample, args[0]), forReading, func(along *openIndex) error {
					boxes, err := ix.Sections(cmd.Context(), sections, along.Table)
					if err != nil {
						return err
					}
					return writeBoxes(cmd.OutOrStdout(), ix.schema.Coords, boxes)
				})
			})
		},
	}
	cmd.Flags().StringVar(&sample, "along", "", "cut along the curve of this other `INDEX`")
	countFlag(cmd, &sections, "sections", "n", 1, math.MaxInt32, "at most `N` sections")
	return cmd
}

func writeBoxes(w io.Writer, axes []input.Column, boxes []rtree.Box) error {
	lines := make([][]string, 1+len(boxes))
	for _, side := range []string{"min_", "max_"} {
		for _, axis := range axes {
			lines[0] = append(lines[0], side+table.Printable(axis.Name))
		}
	}
	for i, box := range boxes {
		for j, x := range slices.Concat(box.Min, box.Max) {
			lines[1+i] = append(lines[1+i], table.FormatCoordinate(axes[j%len(axes)].Kind, x))
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}
