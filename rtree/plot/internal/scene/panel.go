package scene

import (
	"context"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/rtree"
)

// The colours are Okabe and Ito's, which the colour-blind can tell apart.
var (
	// Leaves that follow each other on the curve differ in colour.
	leafColours = []color.RGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
		{0xcc, 0x79, 0xa7, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0xd5, 0x5e, 0x00, 0xff},
	}
	unreadColour = color.RGBA{0xc4, 0xc9, 0xcf, 0xff}
	readColour   = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	readBorder   = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	queryColour  = color.RGBA{0x00, 0x4a, 0x99, 0xff}
	foundColour  = color.RGBA{0x00, 0x20, 0x42, 0x48} // which lets the rest show through
)

const (
	pixelsPerPoint = 96.0 / 72 // as in the PNG canvas
	// maxBoxes of each kind are drawn, evenly chosen. More would be a blot.
	maxBoxes = 20_000
)

// A panel shows one view of a scene. Its records are pixels, so that a picture
// of many is no larger than one of few; the leaves' boxes and the outlines are lines.
type panel struct {
	scene        *Scene
	view         view
	pixels       *image.RGBA // the points, under the boxes
	results      *image.RGBA // the query's results, over the boxes; nil without a query
	points       int64       // in view
	unread, read [][]XY
	thinned      bool // not every box is drawn
}

// newPanel draws the points and leaves that are in the view and, on the axes
// that do not show, in the window.
func (s *Scene) newPanel(ctx context.Context, v view, window rtree.Box, width, height vg.Length) (*panel, error) {
	p := &panel{scene: s, view: v, pixels: image.NewRGBA(image.Rect(0, 0, int(width*pixelsPerPoint), int(height*pixelsPerPoint)))}
	for i, axis := range s.Axes {
		window.Min[axis], window.Max[axis] = v[i].low, v[i].high
	}
	if s.Query != nil {
		p.results = image.NewRGBA(p.pixels.Rect)
	}
	paintAll := p.paintFigures
	if s.Info.Holds == rtree.HoldsPoints {
		paintAll = p.paintPoints
	}
	if err := paintAll(ctx, window); err != nil {
		return nil, err
	}
	return p, p.findBoxes(window)
}

// colour returns that of the records of a leaf, and whether they go over others.
func (s *Scene) colour(leaf int) (_ color.RGBA, onTop bool) {
	switch {
	case s.Query == nil:
		return leafColours[leaf%len(leafColours)], true
	case s.Query.Read[leaf]:
		return readColour, true
	}
	return unreadColour, false
}

func (p *panel) paintPoints(ctx context.Context, window rtree.Box) (err error) {
	s := p.scene
	if p.points, err = s.Index.Count(window, nil); err != nil {
		return err
	}
	// Dots grow until they would cover about a tenth of the panel.
	size := min(max(1, int(math.Sqrt(float64(len(p.pixels.Pix)/4)/10/float64(p.points+1)))), 4)
	if s.Query != nil {
		for _, at := range s.Query.Sample {
			paint(p.results, p.pixel(at), size+1, queryColour, true)
		}
	}
	return s.scan(ctx, window, func(record rtree.Point, leaf int) error {
		colour, onTop := s.colour(leaf)
		paint(p.pixels, p.pixel(s.Project(record.Coords)), size, colour, onTop)
		return nil
	})
}

func (p *panel) paintFigures(ctx context.Context, window rtree.Box) error {
	s := p.scene
	return s.scan(ctx, window, func(record rtree.Point, leaf int) error {
		f, err := p.figure(record)
		colour, onTop := s.colour(leaf)
		f.trace(p.pixels, 1, colour, onTop)
		if p.points++; s.Query != nil && s.Query.found[s.key(record)] {
			f.trace(p.results, 1, queryColour, true)
			f.fill(p.results, foundColour)
		}
		return err
	})
}

// pixel returns where a place is in the panel's pictures.
func (p *panel) pixel(at XY) XY {
	share, extent := p.view.share(at), p.pixels.Rect.Max
	return XY{share[0] * float64(extent.X), (1 - share[1]) * float64(extent.Y)}
}

// paint paints a square of pixels, over others only if it is on top.
func paint(layer *image.RGBA, at XY, size int, colour color.RGBA, onTop bool) {
	left, top := int(math.Floor(at[0]))-size/2, int(math.Floor(at[1]))-size/2
	for y := top; y < top+size; y++ {
		for x := left; x < left+size; x++ {
			if onTop || layer.RGBAAt(x, y).A == 0 {
				layer.SetRGBA(x, y, colour)
			}
		}
	}
}

func (p *panel) findBoxes(window rtree.Box) error {
	s := p.scene
	var seen [2]int
	for leaf, err := range s.Index.Leaves() {
		if err != nil {
			return err
		}
		meets := true
		for axis := range leaf.Min {
			meets = meets && leaf.Min[axis] <= window.Max[axis] && window.Min[axis] <= leaf.Max[axis]
		}
		boxes, kind, all := &p.unread, 0, s.Info.Leaves*int(1000*p.points/max(s.Info.Points, 1))/1000
		if s.Query != nil && s.Query.Read[leaf.ID] {
			boxes, kind, all = &p.read, 1, len(s.Query.Read)
		}
		if !meets {
			continue
		}
		if seen[kind]++; seen[kind]%(1+all/maxBoxes) != 0 || len(*boxes) == maxBoxes {
			p.thinned = true
			continue
		}
		*boxes = append(*boxes, s.WindowOutlines(rtree.Box{Min: leaf.Min, Max: leaf.Max})...)
	}
	return nil
}

// Plot makes the panel a [plot.Plotter], on axes that run from 0 to 1.
func (p *panel) Plot(c draw.Canvas, _ *plot.Plot) {
	c.DrawImage(c.Rectangle, p.pixels)
	// Lines fade as they crowd, so that the points show through.
	var length float64
	for _, box := range p.unread {
		low, high := p.view.share(box[0]), p.view.share(box[2])
		length += min(high[0]-low[0], 1) + min(high[1]-low[1], 1)
	}
	ink := min(max(15_000/(length+1), 2), 170)
	if p.scene.Query != nil {
		ink = max(ink/2, 2)
	}
	p.stroke(c, draw.LineStyle{Color: color.NRGBA{0x20, 0x20, 0x20, uint8(ink)}, Width: 0.5}, p.unread...)
	p.stroke(c, draw.LineStyle{Color: readBorder, Width: vg.Length(min(max(40/float64(len(p.read)+1), 0.3), 1.2))}, p.read...)
	if q := p.scene.Query; q != nil {
		c.DrawImage(c.Rectangle, p.results)
		p.stroke(c, draw.LineStyle{Color: color.Black, Width: 0.8}, q.Outlines...)
		if q.Centre != nil {
			c.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: 6, Shape: draw.PlusGlyph{}}, p.place(c, *q.Centre))
		}
	}
}

// place returns a position to a hundredth of a point, which keeps SVG short.
func (p *panel) place(c draw.Canvas, at XY) vg.Point {
	share := p.view.share(at)
	round := func(x vg.Length) vg.Length { return vg.Length(math.Round(float64(x)*100) / 100) }
	return vg.Point{X: round(c.X(share[0])), Y: round(c.Y(share[1]))}
}

func (p *panel) stroke(c draw.Canvas, style draw.LineStyle, polygons ...[]XY) {
	for _, polygon := range polygons {
		line := make([]vg.Point, len(polygon)+1)
		for i := range line {
			line[i] = p.place(c, polygon[i%len(polygon)])
		}
		c.StrokeLines(style, c.ClipLinesXY(line)...)
	}
}
