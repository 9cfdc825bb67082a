package main

import (
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/cmd/rtq/internal/outfile"
	"github.com/hortree/hortree/curve"
)

// chartFormat returns "svg" or "png", or "" if the path asks for neither.
func chartFormat(path string) string {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".svg" || ext == ".png" {
		return ext[1:]
	}
	return ""
}

// orderStyles has Okabe and Ito's colours, which the colour-blind can tell apart.
var orderStyles = map[string]draw.GlyphStyle{
	"hyperorthogonal":      {Color: color.RGBA{0x00, 0x72, 0xb2, 0xff}, Radius: 3, Shape: draw.CircleGlyph{}},
	"hyperorthogonal-face": {Color: color.RGBA{0x56, 0xb4, 0xe9, 0xff}, Radius: 2.5, Shape: draw.BoxGlyph{}},
	"butz":                 {Color: color.RGBA{0xd5, 0x5e, 0x00, 0xff}, Radius: 3, Shape: draw.BoxGlyph{}},
	"skilling":             {Color: color.RGBA{0xe6, 0x9f, 0x00, 0xff}, Radius: 3, Shape: draw.PyramidGlyph{}},
	"morton":               {Color: color.RGBA{0xcc, 0x79, 0xa7, 0xff}, Radius: 2.5, Shape: draw.SquareGlyph{}},
	"str":                  {Color: color.Gray{0x60}, Radius: 3, Shape: draw.TriangleGlyph{}},
	"median":               {Color: color.RGBA{0x00, 0x9e, 0x73, 0xff}, Radius: 2.5, Shape: draw.CircleGlyph{}},
}

// writeReadsChart draws a line for each workload and set, through three panels:
// the effect of the order without sketches, the same with them, and the reads
// themselves, which show the effect of the sketches.
func writeReadsChart(path string, reports []*bench.Report) error {
	var labels []string
	plain, sketched, reads := new(dotPanel), new(dotPanel), new(dotPanel)
	for w := range byWorkload(reports[0]) {
		for _, r := range reports {
			rows, line := byWorkload(r)[w], len(labels)
			labels = append(labels, runewidth.Truncate(setName(r), 40, "...")+": "+rows[0].Workload)
			for _, row := range rows {
				panel := plain
				if row.Sketches {
					panel = sketched
				}
				if v := row.VsButz; v != nil && row.Order != curve.Butz.String() {
					panel.add(row.Order, orderStyles[row.Order], dot{line, v.Value, v.Low, v.High})
				}
			}
			butz, first := r.Row(rows[0].Workload, curve.Butz.String(), false), orderStyles[rows[0].Order]
			hollow := draw.GlyphStyle{Color: first.Color, Radius: 3, Shape: draw.RingGlyph{}}
			reads.add("butz", orderStyles[butz.Order], dot{line: line, x: butz.Mean})
			reads.add(rows[0].Order, first, dot{line: line, x: rows[0].Mean})
			reads.add("the same with sketches", hollow, dot{line: line, x: rows[1].Mean})
			reads.add("its floor", draw.GlyphStyle{Color: color.Black, Radius: 3, Shape: draw.CrossGlyph{}}, dot{line: line, x: rows[0].Floor})
		}
	}
	plots := []*plot.Plot{
		plain.plot("Order alone, without sketches", "reads over Butz's, 95% interval", labels),
		sketched.plot("Order alone, with sketches", "reads over Butz's, 95% interval", make([]string, len(labels))),
		reads.plot("What sketches save", "mean block reads", make([]string, len(labels))),
	}
	const width, lineHeight, legendHeight, margin = 800, 24, 80, 8
	canvas, err := draw.NewFormattedCanvas(width, vg.Length(lineHeight*len(labels)+legendHeight+75), chartFormat(path))
	if err != nil {
		return err
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Rectangle.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: margin, PadTop: margin, PadLeft: margin, PadRight: 2 * margin, PadBottom: legendHeight + margin}
	for i, area := range plot.Align([][]*plot.Plot{plots}, tiles, whole)[0] {
		plots[i].Draw(area)
		if i != 1 { // the second has the legend of the first
			below := plots[i].DataCanvas(area)
			below.Min.Y, below.Max.Y = 0, legendHeight
			[]*dotPanel{plain, sketched, reads}[i].drawLegend(below)
		}
	}
	return outfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}
