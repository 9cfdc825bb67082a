package scene

import (
	"context"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/rtree"
)

// The room around a panel, for its labels.
const (
	marginLeft, marginRight = 80, 25
	marginTop, marginBottom = 26, 62
)

// Write draws the scene into a file. With a query whose leaves would be specks
// among all the others, a close-up stands beside the whole.
func (s *Scene) Write(ctx context.Context, path string) error {
	whole, err := s.bulk(ctx)
	if err != nil {
		return err
	}
	whole = whole.widen(0.02)
	// Axes with one unit keep their proportions, unless that leaves a sliver.
	aspect, units := 0.75, s.Info.Scale.Units
	toScale := units != nil && units[s.Axes[0]] == units[s.Axes[1]] && 0.3 <= whole.aspect() && whole.aspect() <= 1.5
	if toScale {
		aspect = whole.aspect()
	}
	near, window, err := s.closeUp(whole, aspect, toScale)
	if err != nil {
		return err
	}
	width := vg.Length(810)
	if near != nil {
		width = 540
	}
	height := width * vg.Length(aspect)

	first, err := s.newPanel(ctx, whole, rtree.Everywhere(s.Info.Dims), width, height)
	if err != nil {
		return err
	}
	panels, titles := []*panel{first}, []string{s.title()}
	if near != nil {
		second, err := s.newPanel(ctx, *near, window, width, height)
		if err != nil {
			return err
		}
		panels, titles = append(panels, second), append(titles, "Close-up")
	}
	cell := marginLeft + width + marginRight
	return Save(path, cell*vg.Length(len(panels)), marginTop+height+marginBottom, func(c draw.Canvas) {
		for i, p := range panels {
			corner := vg.Point{X: cell*vg.Length(i) + marginLeft, Y: marginBottom}
			p.draw(c, vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: width, Y: height})}, titles[i])
		}
		if near != nil {
			area := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: marginLeft, Y: marginBottom}, Max: vg.Point{X: marginLeft + width, Y: marginBottom + height}}}
			frame := near.widen(max(0, whole[0].halfWidth()/near[0].halfWidth()/100-0.5)) // large enough to find
			first.stroke(area, draw.LineStyle{Color: color.Gray{0x50}, Width: 1, Dashes: []vg.Length{3, 2}}, rectangle(frame[0], frame[1]))
		}
		style := plot.New().Title.TextStyle
		setFont(10, &style)
		style.XAlign, style.YAlign = draw.XLeft, draw.YBottom
		c.FillText(style, vg.Point{X: marginLeft, Y: 6}, s.caption(first))
	})
}

// closeUp returns a view of the leaves that were read, or of the boxes or shapes that
// were found, or nil if the whole shows them well enough. It also returns the leaves' box.
func (s *Scene) closeUp(whole view, aspect float64, toScale bool) (*view, rtree.Box, error) {
	if s.Query == nil {
		return nil, rtree.Box{}, nil
	}
	bounds, some, err := s.readBounds()
	if !some {
		return nil, bounds, err
	}
	var near view
	for i, axis := range s.Axes {
		near[i] = span{bounds.Min[axis], bounds.Max[axis]}
	}
	if len(s.Query.found) > 0 { // one far-flung shape can make its leaf as large as the whole
		near = view{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
		for k := range s.Query.found {
			for i := range near {
				near[i] = span{min(near[i].low, k.low[i]), max(near[i].high, k.high[i])}
			}
		}
	}
	if near = near.widen(0.1); toScale {
		near = near.reshape(aspect)
	}
	if near[0].halfWidth()/whole[0].halfWidth()*(near[1].halfWidth()/whole[1].halfWidth()) > 0.25 {
		return nil, bounds, nil
	}
	return &near, bounds, nil
}

// draw puts the panel exactly on area, so that its pixels are not rescaled,
// with its axes and title around that.
func (p *panel) draw(c draw.Canvas, area vg.Rectangle, title string) {
	axes := plot.New()
	axes.BackgroundColor = nil
	axes.Title.Text, axes.Title.Padding = title, 5
	setFont(12, &axes.Title.TextStyle)
	for i, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		column := p.scene.Columns[p.scene.Axes[i]]
		axis.Min, axis.Max, axis.Padding = 0, 1, 0
		axis.Label.Text, axis.Tick.Marker = label(column.Name), p.view[i].ticks(column.Kind)
		setFont(10, &axis.Label.TextStyle, &axis.Tick.Label)
	}
	axes.Add(p)
	c.Rectangle = area
	inner := axes.DataCanvas(c)
	c.Min, c.Max = area.Min.Add(area.Min.Sub(inner.Min)), area.Max.Add(area.Max.Sub(inner.Max))
	axes.Draw(c)
}

func (s *Scene) title() string {
	title := fmt.Sprintf("%s: %d %v in %d leaves", label(s.Name), s.Info.Points, s.Info.Holds, s.Info.Leaves)
	if s.Info.Ordered {
		title += fmt.Sprintf(", %v order", s.Info.Curve)
	}
	return title
}

func (s *Scene) caption(whole *panel) string {
	caption := "Each box is a leaf, and the colour changes from one leaf to the next."
	if s.Info.Holds != rtree.HoldsPoints {
		caption = fmt.Sprintf("Each grey box is a leaf, and the colour of the %v changes from one leaf to the next.", s.Info.Holds)
	}
	if q := s.Query; q != nil {
		caption = fmt.Sprintf("Black: the query. Blue: its results (%d). Orange: the leaves it read (%d). Grey: the others.", q.Results, len(q.Read))
	}
	if s.Info.Dims > 2 {
		caption += fmt.Sprintf(" Boxes overlap because 2 of %d axes show.", s.Info.Dims)
	}
	if whole.thinned {
		caption += " Not every box is drawn."
	}
	if wild := s.Info.Points - whole.points; wild > 0 {
		caption += fmt.Sprintf(" Left out, as far outside: %d.", wild)
	}
	return caption
}
