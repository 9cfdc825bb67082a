package chart

import (
	"errors"
	"fmt"
	"image/color"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/curve"
	picture "github.com/hortree/hortree/rtree/plot"
	"github.com/hortree/hortree/rtree/table"
)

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

// Write draws reports that come from the same options, into a file whose name ends in
// .svg or .png. There is a line for each workload and set, through three panels:
// the effect of the order without sketches, the same with them, and the reads
// themselves, which show the effect of the sketches.
func Write(path string, reports []*bench.Report) error {
	if len(reports) == 0 {
		return errors.New("there are no reports to draw")
	}
	var labels []string
	each := 2 * len(reports[0].Volumes) // the rows of a workload
	plain, sketched, reads := new(dotPanel), new(dotPanel), new(dotPanel)
	for w := range len(reports[0].Rows) / each {
		for _, r := range reports {
			rows, line := r.Rows[w*each:][:each], len(labels)
			labels = append(labels, runewidth.Truncate(fmt.Sprintf("%s, d=%d", table.Printable(r.Data), r.Dims), 40, "...")+": "+rows[0].Workload)
			for _, row := range rows {
				panel := plain
				if row.Sketches {
					panel = sketched
				}
				if v := row.VsButz; v != nil && row.Order != curve.Butz.String() {
					panel.Add(row.Order, orderStyles[row.Order], dot{Line: line, X: v.Value, Low: v.Low, High: v.High})
				}
			}
			butz, first := r.Row(rows[0].Workload, curve.Butz.String(), false), orderStyles[rows[0].Order]
			hollow := draw.GlyphStyle{Color: first.Color, Radius: 3, Shape: draw.RingGlyph{}}
			reads.Add("butz", orderStyles[butz.Order], dot{Line: line, X: butz.Mean})
			reads.Add(rows[0].Order, first, dot{Line: line, X: rows[0].Mean})
			reads.Add("the same with sketches", hollow, dot{Line: line, X: rows[1].Mean})
			reads.Add("its floor", draw.GlyphStyle{Color: color.Black, Radius: 3, Shape: draw.CrossGlyph{}}, dot{Line: line, X: rows[0].Floor})
		}
	}
	plots := []*plot.Plot{
		plain.Framed("Order alone, without sketches", "reads over Butz's, 95% interval", labels),
		sketched.Framed("Order alone, with sketches", "reads over Butz's, 95% interval", make([]string, len(labels))),
		reads.Framed("What sketches save", "mean block reads", make([]string, len(labels))),
	}
	const width, lineHeight, legendHeight, margin = 800, 24, 80, 8
	return picture.Save(path, width, vg.Length(lineHeight*len(labels)+legendHeight+75), func(whole draw.Canvas) {
		tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: margin, PadTop: margin, PadLeft: margin, PadRight: 2 * margin, PadBottom: legendHeight + margin}
		for i, area := range plot.Align([][]*plot.Plot{plots}, tiles, whole)[0] {
			plots[i].Draw(area)
			if i != 1 { // the second has the legend of the first
				below := plots[i].DataCanvas(area)
				below.Min.Y, below.Max.Y = 0, legendHeight
				[]*dotPanel{plain, sketched, reads}[i].DrawLegend(below)
			}
		}
	})
}
