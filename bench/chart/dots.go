package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A dotPanel shows series of dots on numbered lines, from the top down, against
// a logarithmic axis with a mark at 1.
type dotPanel struct{ series []*dotSeries }

type dotSeries struct {
	name  string
	style draw.GlyphStyle
	dots  []dot
}

// A dot has a bar from Low to High, unless they are equal.
type dot struct {
	Line         int
	X, Low, High float64
}

// Add adds a dot to the named series, unless it is 0 and has no logarithm.
func (d *dotPanel) Add(name string, style draw.GlyphStyle, value dot) {
	i := slices.IndexFunc(d.series, func(s *dotSeries) bool { return s.name == name })
	if i < 0 {
		i, d.series = len(d.series), append(d.series, &dotSeries{name: name, style: style})
	}
	if value.X > 0 {
		d.series[i].dots = append(d.series[i].dots, value)
	}
}

// Framed returns the panel as a plot with a label for each line.
func (d *dotPanel) Framed(title, axis string, labels []string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.X.Label.Text = title, 4, axis
	setFont(11, &p.Title.TextStyle)
	setFont(9, &p.X.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label)
	p.Add(d)

	low, high := 1.0, 1.0
	for _, s := range d.series {
		for _, v := range s.dots {
			low, high = min(low, v.X), max(high, v.X)
		}
	}
	p.X.Min, p.X.Max, p.X.Scale = low/1.2, high*1.2, plot.LogScale{}
	p.X.Tick.Marker = plot.TickerFunc(roundLogTicks)

	ticks := make([]plot.Tick, len(labels))
	for i, label := range labels {
		ticks[i] = plot.Tick{Value: float64(-i), Label: label}
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(len(labels)), 0.5, plot.ConstantTicks(ticks)
	p.Y.Width, p.Y.Tick.Width, p.Y.Tick.Length = 0, 0, 0
	return p
}

// roundLogTicks returns a handful of round numbers from low to high.
func roundLogTicks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for _, steps := range [][]float64{{1, 1.2, 1.5, 2, 3, 5, 7, 8.5}, {1, 1.5, 2, 3, 5, 7}, {1, 2, 5}, {1, 3}, {1}} {
		ticks = nil
		for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
			for _, step := range steps {
				if x := step * math.Pow10(exponent); low <= x && x <= high {
					ticks = append(ticks, plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', 6, 64)})
				}
			}
		}
		if len(ticks) <= 7 {
			break
		}
	}
	return ticks
}

// Plot makes the panel a [plot.Plotter].
func (d *dotPanel) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for top := p.Y.Max; top > p.Y.Min; top -= 2 {
		c.SetColor(color.Gray{0xf1})
		c.Fill(vg.Rectangle{Min: vg.Point{X: c.Min.X, Y: y(top - 1)}, Max: vg.Point{X: c.Max.X, Y: y(top)}}.Path())
	}
	for _, tick := range roundLogTicks(p.X.Min, p.X.Max) {
		style := draw.LineStyle{Color: color.Gray{0xd8}, Width: 0.5}
		if tick.Value == 1 {
			style = draw.LineStyle{Color: color.Gray{0x50}, Width: 0.8}
		}
		c.StrokeLine2(style, x(tick.Value), c.Min.Y, x(tick.Value), c.Max.Y)
	}
	for i, s := range d.series {
		// Each series has its own height in the line, so that equal values show.
		offset := 0.4 - 0.8*(float64(i)+0.5)/float64(len(d.series))
		for _, v := range s.dots {
			height := y(offset - float64(v.Line))
			if v.Low < v.High {
				c.StrokeLine2(draw.LineStyle{Color: s.style.Color, Width: 0.8}, x(max(v.Low, p.X.Min)), height, x(min(v.High, p.X.Max)), height)
			}
			c.DrawGlyph(s.style, vg.Point{X: x(v.X), Y: height})
		}
	}
}

// DrawLegend names the series.
func (d *dotPanel) DrawLegend(c draw.Canvas) {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, 2
	setFont(9, &legend.TextStyle)
	for _, s := range d.series {
		legend.Add(s.name, s)
	}
	legend.Draw(c)
}

// Thumbnail makes the series a [plot.Thumbnailer].
func (s *dotSeries) Thumbnail(c *draw.Canvas) { c.DrawGlyph(s.style, c.Center()) }

func setFont(size vg.Length, styles ...*draw.TextStyle) {
	for _, style := range styles {
		style.Font.Variant, style.Font.Size = "Sans", size
	}
}
