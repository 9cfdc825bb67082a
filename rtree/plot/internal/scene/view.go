package scene

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"

	"github.com/hortree/hortree/bulkload/input"
)

// A view is the part of a scene that a panel shows.
type view [2]span

// A span is the range of one axis. Its sums are done on halves, so that they
// stay finite for any coordinates.
type span struct{ low, high float64 }

func (s span) halfWidth() float64 { return s.high/2 - s.low/2 }

// share returns where x lies, from 0 at low to 1 at high. It stays finite, but
// goes far enough beyond that a line to a distant vertex keeps its slope.
func (s span) share(x float64) float64 { return min(max((x/2-s.low/2)/s.halfWidth(), -1e6), 1e6) }

// widen moves both ends out, by a share of the width. It gives a flat span one.
func (s span) widen(share float64) span {
	margin := 2 * share * s.halfWidth()
	if s.halfWidth() < 0x1p-1000 {
		margin = max(math.Abs(s.low)/16, 0.5)
	}
	return span{max(s.low-margin, -math.MaxFloat64), min(s.high+margin, math.MaxFloat64)}
}

func (v view) widen(share float64) view { return view{v[0].widen(share), v[1].widen(share)} }

func (v view) share(at XY) XY { return XY{v[0].share(at[0]), v[1].share(at[1])} }

// aspect returns the height over the width.
func (v view) aspect() float64 { return v[1].halfWidth() / v[0].halfWidth() }

// reshape widens one axis until the view has the aspect.
func (v view) reshape(aspect float64) view {
	if excess := v.aspect() / aspect; excess > 1 {
		v[0] = v[0].widen(min(excess-1, 1e3) / 2)
	} else {
		v[1] = v[1].widen(min(1/excess-1, 1e3) / 2)
	}
	return v
}

// ticks returns round values, placed by their shares.
func (s span) ticks(kind input.Kind) (ticks plot.ConstantTicks) {
	step, label := roundStep(s.halfWidth()/3), func(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
	if kind == input.Time && s.halfWidth() > 2 && max(-s.low, s.high) < 6e10 {
		step, label = timeTicks(s.halfWidth() / 2)
	}
	for i := range 12 {
		if x := (math.Ceil(s.low/step) + float64(i)) * step; x <= s.high {
			ticks = append(ticks, plot.Tick{Value: s.share(x), Label: label(x + 0)}) // -0 + 0 is 0
		}
	}
	return ticks
}

// roundStep returns 1, 2 or 5 times a power of ten, from least up.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= least {
			return digit * power
		}
	}
	return 10 * power
}

func timeTicks(least float64) (step float64, label func(float64) string) {
	const day = 86400
	unit, layout := float64(day), time.DateOnly
	for _, smaller := range []float64{3600, 60, 1} {
		if least < unit {
			unit, layout = smaller, time.DateTime
		}
	}
	return unit * roundStep(least/unit), func(x float64) string { return time.Unix(int64(x), 0).UTC().Format(layout) }
}
