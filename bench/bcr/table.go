package bcr

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/hortree/hortree/curve"
)

// A Ratio is the worst of one curve in some dimensions, to five decimals.
type Ratio struct {
	Curve curve.Kind `json:"curve"`
	Dims  int        `json:"dims"`
	BCR   float64    `json:"bcr"`
}

// All returns, for each curve that has them, the worst ratios in 2 to maxDims dimensions.
func All(ctx context.Context, maxDims int) ([][]Ratio, error) {
	var curves [][]Ratio
	for _, kind := range curve.Kinds() {
		if kind == curve.Morton {
			continue
		}
		var ratios []Ratio
		for dims := 2; dims <= max(maxDims, 2); dims++ {
			ratio, err := Worst(ctx, kind, dims)
			if err != nil {
				return nil, err
			}
			// Later digits only show where the search stopped.
			ratios = append(ratios, Ratio{kind, dims, math.Round(ratio*1e5) / 1e5})
		}
		curves = append(curves, ratios)
	}
	return curves, nil
}

// Text lays the result of [All] out as the paper does, with a column for each dimension.
func Text(curves [][]Ratio) string {
	if len(curves) == 0 {
		return ""
	}
	var table strings.Builder
	row := func(name string, ratios []Ratio, cell func(Ratio) string) {
		line := fmt.Sprintf("%-28s", name)
		for _, r := range ratios {
			line += fmt.Sprintf("%8s", cell(r))
		}
		table.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	row("worst box-to-curve ratio", curves[0], func(r Ratio) string { return fmt.Sprint("d=", r.Dims) })
	for _, ratios := range curves {
		row(ratios[0].Curve.String(), ratios, func(r Ratio) string { return fmt.Sprintf("%.3f", r.BCR) })
		row("  in the paper", ratios, func(r Ratio) string {
			if paper, ok := Published(r.Curve, r.Dims); ok {
				return fmt.Sprintf("%.2f ", paper)
			}
			return "- "
		})
	}
	row("lower bound, face-continuous", curves[0], func(r Ratio) string {
		bound, _ := LowerBounds(r.Dims)
		return roundedDown(bound)
	})
	row("lower bound, diagonal steps", curves[0], func(r Ratio) string {
		_, bound := LowerBounds(r.Dims)
		return roundedDown(bound)
	})
	return table.String()
}

// roundedDown keeps a lower bound true, and its point in line with the ratios'.
func roundedDown(bound float64) string { return fmt.Sprintf("%.2f ", math.Floor(100*bound)/100) }
