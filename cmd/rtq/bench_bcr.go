package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bench/bcr"
	"github.com/hortree/hortree/curve"
)

func newBenchBCRCommand() *cobra.Command {
	maxDims, asJSON := 6, false
	cmd := &cobra.Command{
		Use:   "bcr",
		Short: "Compute the worst box-to-curve ratios",
		Long: `Compute the worst box-to-curve ratio of each curve: the most by which the volume
of a section's bounding box can exceed the volume of the section.

The table sets the results beside the figures and the proven lower bounds of Bos
and Haverkort (arXiv:1508.02517). Morton's curve jumps, so its ratio has no bound.`,
		Example: "  rtq bench bcr\n  rtq bench bcr --max-dims 8 --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			curves, err := worstRatios(cmd.Context(), maxDims)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(slices.Concat(curves...))
			}
			_, err = io.WriteString(cmd.OutOrStdout(), ratioTable(curves))
			return err
		},
	}
	countFlag(cmd, &maxDims, "max-dims", "", 2, bcr.MaxDims, fmt.Sprintf("go from 2 to `D` dimensions, at most %d", bcr.MaxDims))
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array of objects with curve, dims and bcr")
	return cmd
}

type worstRatio struct {
	Curve curve.Kind `json:"curve"`
	Dims  int        `json:"dims"`
	BCR   float64    `json:"bcr"`
}

// worstRatios returns, for each curve that has them, the ratios by dimension.
func worstRatios(ctx context.Context, maxDims int) ([][]worstRatio, error) {
	var curves [][]worstRatio
	for _, kind := range curve.Kinds() {
		if kind == curve.Morton {
			continue
		}
		var ratios []worstRatio
		for dims := 2; dims <= maxDims; dims++ {
			ratio, err := bcr.Worst(ctx, kind, dims)
			if err != nil {
				return nil, err
			}
			// Later digits only show where the search stopped.
			ratios = append(ratios, worstRatio{kind, dims, math.Round(ratio*1e5) / 1e5})
		}
		curves = append(curves, ratios)
	}
	return curves, nil
}

// ratioTable lays the ratios out as the paper does, with a column for each dimension.
func ratioTable(curves [][]worstRatio) string {
	var table strings.Builder
	row := func(name string, ratios []worstRatio, cell func(worstRatio) string) {
		line := fmt.Sprintf("%-28s", name)
		for _, r := range ratios {
			line += fmt.Sprintf("%8s", cell(r))
		}
		table.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	row("worst box-to-curve ratio", curves[0], func(r worstRatio) string { return fmt.Sprint("d=", r.Dims) })
	for _, ratios := range curves {
		row(ratios[0].Curve.String(), ratios, func(r worstRatio) string { return fmt.Sprintf("%.3f", r.BCR) })
		row("  in the paper", ratios, func(r worstRatio) string {
			if paper, ok := bcr.Published(r.Curve, r.Dims); ok {
				return fmt.Sprintf("%.2f ", paper)
			}
			return "- "
		})
	}
	row("lower bound, face-continuous", curves[0], func(r worstRatio) string {
		bound, _ := bcr.LowerBounds(r.Dims)
		return roundedDown(bound)
	})
	row("lower bound, diagonal steps", curves[0], func(r worstRatio) string {
		_, bound := bcr.LowerBounds(r.Dims)
		return roundedDown(bound)
	})
	return table.String()
}

// roundedDown keeps a lower bound true, and its point in line with the ratios'.
func roundedDown(bound float64) string { return fmt.Sprintf("%.2f ", math.Floor(100*bound)/100) }
