package curve

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "redraw docs/img/curves.svg")

const (
	pictureBits = 2
	panelWidth  = 460
	panelHeight = 490
	straightRed = "#d62728"
)

// TestPicture keeps the manual's picture true to the code.
func TestPicture(t *testing.T) {
	const file = "../docs/img/curves.svg"
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" text-anchor="middle">
<title>The hyperorthogonal curve and Butz's through a grid of 4 by 4 by 4 cells</title>
<rect width="%[1]d" height="%[2]d" fill="white"/>
`, 2*panelWidth, panelHeight)
	for i, kind := range []Kind{Hyperorthogonal, Butz} {
		fmt.Fprintf(&svg, "<g transform=\"translate(%d)\">\n", i*panelWidth)
		drawCurve(&svg, kind, cellsInOrder(t, mustNew(t, kind, 3), pictureBits))
		svg.WriteString("</g>\n")
	}
	svg.WriteString("</svg>\n")

	if *update {
		require.NoError(t, os.WriteFile(file, []byte(svg.String()), 0o644))
	}
	want, err := os.ReadFile(file)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), svg.String(), "run this test with -update")
}

// project draws the first axis to the right, the second up and the third into
// the page, at an angle at which no two edges overlap.
func project(cell []uint64) (x, y int) {
	right, up, back := int(cell[0]), int(cell[1]), int(cell[2])
	return 36 + 102*right + 27*back, 414 - 102*up - 20*back
}

// drawCurve draws the nearer edges thicker and over the farther ones, and in red
// those that go straight on.
func drawCurve(svg *strings.Builder, kind Kind, cells [][]uint64) {
	edges, _ := pathThrough(cells)
	straight, count := make([]bool, len(edges)), 0
	order := make([]int, len(edges))
	for i := range edges {
		order[i] = i
		if i > 0 && edges[i] == edges[i-1] {
			straight[i-1], straight[i] = true, true
			count++
		}
	}
	depth := func(i int) int { return int(cells[i][2] + cells[i+1][2]) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(depth(j), depth(i)) })

	for _, i := range order {
		x1, y1 := project(cells[i])
		x2, y2 := project(cells[i+1])
		colour := fmt.Sprintf("rgb(%d,%d,%d)", 16+22*depth(i), 52+22*depth(i), 104+19*depth(i))
		if straight[i] {
			colour = straightRed
		}
		width := 7 - depth(i)*2/3
		if axisOf(edges[i]) != 3 { // a halo, short of the corners, parts it from what it crosses
			dx, dy := (x2-x1)/10, (y2-y1)/10
			fmt.Fprintf(svg, `<path d="M%d %dL%d %d" stroke="white" stroke-width="%d"/>`, x1+dx, y1+dy, x2-dx, y2-dy, width+6)
		}
		fmt.Fprintf(svg, `<path d="M%d %dL%d %d" stroke="%s" stroke-width="%d" stroke-linecap="round"/>`+"\n", x1, y1, x2, y2, colour, width)
	}
	for i, fill := range []string{"white", "black"} {
		x, y := project(cells[i*len(edges)])
		fmt.Fprintf(svg, `<circle cx="%d" cy="%d" r="7" fill="%s" stroke="black" stroke-width="2"/>`+"\n", x, y, fill)
	}
	caption := "turns at every cell"
	if count > 0 {
		caption = fmt.Sprintf("goes straight on at %d cells (red)", count)
	}
	fmt.Fprintf(svg, `<text x="%d" y="%d" font-size="18" font-weight="bold">%v</text>`+"\n", panelWidth/2, panelHeight-38, kind)
	fmt.Fprintf(svg, `<text x="%d" y="%d" font-size="15">%s</text>`+"\n", panelWidth/2, panelHeight-16, caption)
}
