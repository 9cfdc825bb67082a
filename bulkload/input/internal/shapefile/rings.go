package shapefile

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
)

// A ring is one part of a polygon record. The record does not say which are
// holes, nor of what: outlines run clockwise, and holes the other way.
type ring struct {
	span
	area      float64 // twice, and positive if it runs counterclockwise
	low, high [2]float64
	outline   int // the start of the ring that it is a hole of, or its own
}

// maxSteps bounds the boxes and edges that are tested to nest the rings of one
// record, at some seconds' work. Real coasts and lakes take millions.
const maxSteps = 1 << 31

var errTangled = errors.New("it has too many rings to tell which lie in which; convert the file to a GeoPackage")

// polygons writes the parts as a polygon or multipolygon.
func (c *converter) polygons() error {
	c.rings = c.rings[:0]
	for _, part := range c.parts {
		c.rings = append(c.rings, ring{span: part, outline: part.start})
	}
	if len(c.rings) > 1 {
		if err := c.nest(); err != nil {
			return err
		}
	}
	outlines := 0
	for _, r := range c.rings {
		if r.outline == r.start {
			outlines++
		}
	}
	c.multiple(geometry.MultiPolygon, outlines)
	var ringsAt, rings int
	for _, r := range c.rings {
		if r.outline == r.start {
			c.start(geometry.Polygon)
			c.count(0)
			ringsAt, rings = len(c.out), 0
		}
		rings++
		geometry.SetCount(c.out, ringsAt, rings)
		c.line(r.span)
	}
	return nil
}

// nest gives each hole the smallest outline that holds it, and sorts it behind
// that. A hole that lies in none becomes an outline.
func (c *converter) nest() error {
	for i := range c.rings {
		c.survey(&c.rings[i])
	}
	slices.SortStableFunc(c.rings, func(a, b ring) int { return cmp.Compare(math.Abs(a.area), math.Abs(b.area)) })
	// The largest ring can only be an outline, even where a writer has wound all the wrong way.
	backwards := c.rings[len(c.rings)-1].area > 0
	isHole := func(r ring) bool { return r.area > 0 != backwards }
	outlines := slices.DeleteFunc(slices.Clone(c.rings), isHole)
	steps := int64(0)
	for i, hole := range c.rings {
		if !isHole(hole) {
			continue
		}
		var best *ring
		for k := range outlines {
			o := &outlines[k]
			if steps++; o.low[0] > hole.low[0] || o.low[1] > hole.low[1] || o.high[0] < hole.high[0] || o.high[1] < hole.high[1] {
				continue
			}
			// Edges are tested only where boxes leave a choice.
			if best != nil && c.holds(best, hole.span, &steps) {
				break
			}
			best = o
		}
		if steps > maxSteps {
			return errTangled
		} else if best != nil {
			c.rings[i].outline = best.start
		}
	}
	slices.SortFunc(c.rings, func(a, b ring) int {
		behind := func(r ring) int {
			if r.start == r.outline {
				return -1
			}
			return r.start
		}
		return cmp.Or(cmp.Compare(a.outline, b.outline), cmp.Compare(behind(a), behind(b)))
	})
	return nil
}

func (c *converter) vertex(i int) (x, y float64) { return float(c.xy[16*i:]), float(c.xy[16*i+8:]) }

// survey sets the area and box of a ring.
func (c *converter) survey(r *ring) {
	x0, y0 := c.vertex(r.start)
	r.low, r.high = [2]float64{x0, y0}, [2]float64{x0, y0}
	var dx0, dy0 float64 // measured from the first vertex, so that a small ring far out keeps its digits
	for i := r.start + 1; i < r.end; i++ {
		x, y := c.vertex(i)
		r.low, r.high = [2]float64{min(r.low[0], x), min(r.low[1], y)}, [2]float64{max(r.high[0], x), max(r.high[1], y)}
		dx, dy := x-x0, y-y0
		r.area += float64(dx0*dy) - float64(dx*dy0)
		dx0, dy0 = dx, dy
	}
}

// holds reports whether a hole lies in an outline. A hole may touch its outline,
// even with all its vertices, so the test goes by the middles of its edges.
func (c *converter) holds(outline *ring, hole span, steps *int64) bool {
	for i := hole.start + 1; i < hole.end && *steps <= maxSteps; i++ {
		x0, y0 := c.vertex(i - 1)
		x1, y1 := c.vertex(i)
		if x0 == x1 && y0 == y1 {
			continue
		}
		*steps += int64(outline.end - outline.start)
		if inside, onEdge := c.locate(outline.span, x0/2+x1/2, y0/2+y1/2); !onEdge {
			return inside
		}
	}
	return true
}

// locate counts the edges of a ring that pass to the right of a place.
func (c *converter) locate(r span, x, y float64) (inside, onEdge bool) {
	x0, y0 := c.vertex(r.end - 1)
	for i := r.start; i < r.end; i++ {
		x1, y1 := c.vertex(i)
		if min(y0, y1) <= y && y <= max(y0, y1) {
			side := float64((x1-x0)*(y-y0)) - float64((y1-y0)*(x-x0))
			if side == 0 && min(x0, x1) <= x && x <= max(x0, x1) {
				return false, true
			}
			inside = inside != (y0 > y != (y1 > y) && side > 0 == (y1 > y0))
		}
		x0, y0 = x1, y1
	}
	return inside, false
}
