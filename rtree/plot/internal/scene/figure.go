package scene

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A recordKey tells boxes and shapes apart as well as a picture can.
type recordKey struct {
	id        uint64
	low, high XY
}

func (s *Scene) key(record rtree.Point) recordKey {
	return recordKey{record.ID, s.Project(record.Coords), s.Project(record.Coords[len(record.Coords)-s.Info.Dims:])}
}

// A figure is a box or a shape, in pixels.
type figure struct{ rings, lines [][]XY }

func (p *panel) figure(record rtree.Point) (f figure, err error) {
	s := p.scene
	if s.Info.Holds == rtree.HoldsBoxes {
		k := s.key(record)
		f.rings = [][]XY{rectangle(span{k.low[0], k.high[0]}, span{k.low[1], k.high[1]})}
	} else {
		stored, _, err := shape.FromRecord(record)
		if err != nil {
			return f, err
		}
		for chain, ring := range stored.Chains() {
			if ring {
				f.rings = append(f.rings, s.onAxes(chain, [2]int{0, 1})...)
			} else {
				f.lines = append(f.lines, s.onAxes(chain, [2]int{0, 1})...)
			}
		}
	}
	for _, chain := range slices.Concat(f.rings, f.lines) {
		for i, at := range chain {
			chain[i] = p.pixel(at)
		}
	}
	return f, nil
}

// trace paints the edges of a figure, over other pixels only if it is on top.
func (f figure) trace(layer *image.RGBA, size int, colour color.RGBA, onTop bool) {
	edge := func(a, b XY) {
		from, to := 0.0, 1.0 // the part that is in the picture
		for i, most := range [2]int{layer.Rect.Dx(), layer.Rect.Dy()} {
			if step := b[i] - a[i]; step != 0 {
				first, last := -a[i]/step, (float64(most)-a[i])/step
				from, to = max(from, min(first, last)), min(to, max(first, last))
			}
		}
		steps := math.Ceil((to-from)*max(math.Abs(b[0]-a[0]), math.Abs(b[1]-a[1]))) + 1
		for i := 0.0; i <= steps && from <= to; i++ {
			t := from + (to-from)*i/steps
			paint(layer, XY{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])}, size, colour, onTop)
		}
	}
	for _, ring := range f.rings {
		for i, a := range ring {
			edge(a, ring[(i+1)%len(ring)])
		}
	}
	for _, line := range f.lines {
		if len(line) == 1 {
			paint(layer, line[0], size+2, colour, onTop)
		}
		for i, b := range line[1:] {
			edge(line[i], b)
		}
	}
}

// fill paints the empty pixels that the figure's rings enclose an odd number of times.
func (f figure) fill(layer *image.RGBA, colour color.RGBA) {
	crossings := map[int][]float64{}
	for _, ring := range f.rings {
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			for y := math.Ceil(max(min(a[1], b[1]), 0)); y < min(max(a[1], b[1]), float64(layer.Rect.Dy())); y++ {
				crossings[int(y)] = append(crossings[int(y)], a[0]+(y-a[1])/(b[1]-a[1])*(b[0]-a[0]))
			}
		}
	}
	for y, xs := range crossings {
		slices.Sort(xs)
		for pair := range slices.Chunk(xs, 2) {
			for x := math.Ceil(max(pair[0], 0)); x < min(pair[1], float64(layer.Rect.Dx())); x++ {
				paint(layer, XY{x, float64(y)}, 1, colour, false)
			}
		}
	}
}
