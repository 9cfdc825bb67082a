package bench

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree/table"
)

const readsLegend = `Figures are leaves read by a query. The floor is the leaves that hold a result.
"vs Butz" compares like with like: the same queries and the same sketch setting.
± is its 95% confidence interval over the seeds. Every answer was cross-checked.
`

// Text returns reports as tables for people to read: each in full, unless brief is
// set, and then a summary if that helps. They must come from the same options.
func Text(reports []*Report, brief bool) string {
	var text strings.Builder
	if !brief {
		for _, r := range reports {
			printReport(&text, r)
		}
	}
	if brief && len(reports) > 0 || len(reports) > 1 {
		printSummary(&text, reports)
	}
	return text.String() + readsLegend
}

func printReport(w *strings.Builder, r *Report) {
	one, many := "point", "points"
	if r.Boxes {
		one, many = "box", "boxes"
	}
	fmt.Fprintf(w, "== %s: %s in %s of %d\n", setName(r), plural(r.Points, one, many), plural(r.Leaves, "leaf", "leaves"), r.LeafSize)
	fmt.Fprintf(w, "scale %v, query scale %v, %d seeds of %s", r.Scale, r.QueryScale, r.Seeds, plural(r.Queries, "query", "queries"))
	if r.ShuffledAxes {
		w.WriteString(", axes shuffled")
	}
	fmt.Fprintf(w, "; sketches take %.1f bytes a %s\n", float64(r.SketchBytes)/float64(r.Points), one)
	tile := "the leaves could just tile the data's box"
	if r.WorstCase {
		w.WriteString("WORST CASE, not typical data: the section with which Bos and Haverkort prove Butz's curve bad.\n")
		tile = "just the cells that a leaf's points fill"
	}

	fmt.Fprintf(w, "\n%-22s %9s %9s   (1: %s)\n", "leaf-box volume", "mean", "worst", tile)
	for _, v := range r.Volumes {
		fmt.Fprintf(w, "  %-20s %9.3g %9.3g\n", v.Order, v.Mean, v.Worst)
	}
	const cells = " |%8s %5s %5s %11s"
	for _, rows := range byWorkload(r) {
		fmt.Fprintf(w, "\n%-30s | %-30s | %s\n", fmt.Sprintf("%s: %.1f results", rows[0].Workload, rows[0].Results), "without sketches", "with sketches")
		fmt.Fprintf(w, "  %-20s %7s%s\n", "order", "floor", strings.Repeat(fmt.Sprintf(cells, "mean", "p99", "max", "vs Butz"), 2))
		for pair := range slices.Chunk(rows, 2) {
			fmt.Fprintf(w, "  %-20s %7.2f", pair[0].Order, pair[0].Floor)
			for _, row := range pair {
				fmt.Fprintf(w, cells, fmt.Sprintf("%.2f", row.Mean), fmt.Sprint(row.P99), fmt.Sprint(row.Max), ratioText(row.VsButz))
			}
			w.WriteByte('\n')
		}
	}
	w.WriteByte('\n')
}

// printSummary sets the first order of the reports beside Butz's.
func printSummary(w *strings.Builder, reports []*Report) {
	width := 0
	for _, r := range reports {
		width = max(width, runewidth.StringWidth(setName(r)))
	}
	line := func(set string, cells ...any) {
		fmt.Fprintf(w, "%s  %-11s %8s %8s %11s %-5s %9s %8s\n", append([]any{runewidth.FillRight(set, width)}, cells...)...)
	}
	fmt.Fprintf(w, "== The %s order against Butz's, both without sketches; then with its own sketches\n", reports[0].Rows[0].Order)
	line("data", "workload", "Butz", "this", "vs Butz", "", "sketches", "floor")
	for _, r := range reports {
		for _, rows := range byWorkload(r) {
			plain, sketched, butz := rows[0], rows[1], r.Row(rows[0].Workload, curve.Butz.String(), false)
			mean := func(x float64) string { return fmt.Sprintf("%.2f", x) }
			line(setName(r), plain.Workload, mean(butz.Mean), mean(plain.Mean), ratioText(plain.VsButz), verdict(plain.VsButz), mean(sketched.Mean), mean(plain.Floor))
		}
	}
	w.WriteByte('\n')
}

func setName(r *Report) string {
	return fmt.Sprintf("%s, d=%d", table.Printable(r.Data), r.Dims)
}

// byWorkload returns the rows of each workload.
func byWorkload(r *Report) [][]Row {
	return slices.Collect(slices.Chunk(r.Rows, 2*len(r.Volumes)))
}

func ratioText(r *Ratio) string {
	if r == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f ±%.2f", r.Value, r.High-r.Value)
}

// verdict calls it a tie unless the whole confidence interval is on one side of 1.
func verdict(r *Ratio) string {
	switch {
	case r == nil:
		return ""
	case r.High < 1:
		return "wins"
	case r.Low > 1:
		return "loses"
	}
	return "ties"
}

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
