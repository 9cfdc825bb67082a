package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func (tr trial) packet() *Packet {
	p := &Packet{Norm: tr.norm(), K: 1 + tr.IntN(12), Floor: Beyond(LaneKey(MinSquare))}
	for axis := range tr.dims {
		if axis == 0 || tr.IntN(4) > 0 {
			t := LaneTerm{Axis: axis, Weight: []float64{1, 1, 0.3}[tr.IntN(3)]}
			for lane := range t.At {
				t.At[lane] = tr.value()
			}
			p.Terms = append(p.Terms, t)
		}
	}
	for lane := range p.Last {
		reach := tr.value() * float64(tr.dims)
		p.Last[lane] = Beyond(LaneKey(min(reach*reach, 0x1p1000)))
	}
	p.Best = slices.Repeat([]LaneKeys{NoPoints}, p.K+2)
	return p
}

func TestLaneBoxesComeAsFromTheirTwins(t *testing.T) {
	forTrials(t, func(tr trial) {
		p, node, live := tr.packet(), tr.node(), tr.live()
		var got, want LaneGaps
		p.Boxes(node, live, &got)
		laneBoxesPlain(p, node, live, &want)
		for next := 0; next >= 0; {
			require.True(t, want == got)
			next = laneNextPlain(p, &want)
			require.Equal(t, next, p.Next(&got))
		}
	})
}

func TestLaneScanMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		got, columns := tr.packet(), tr.columns()
		want := *got
		want.Best = slices.Clone(got.Best)
		for first := 0; first < tr.n; first += Run {
			live := tr.Uint32()&(1<<min(Run, tr.n-first)-1) | 1
			got.Scan(columns[first:], tr.n, live, first)
			laneScanPlain(&want, columns[first:], tr.n, live, first)
		}
		require.Equal(t, want.Last, got.Last)
		for j := range want.Best {
			for lane, last := range want.Last {
				got.Best[j][lane], want.Best[j][lane] = min(got.Best[j][lane], last+1), min(want.Best[j][lane], last+1)
			}
		}
		require.Equal(t, want.Best, got.Best)
	})
}

func TestRunSidesAndGatherMatchTwins(t *testing.T) {
	forTrials(t, func(tr trial) {
		column, mask := tr.columns()[:tr.n], tr.mask()
		var got, want Sides
		RunSides(column, &got)
		runSidesPlain(column, &want)
		require.True(t, want == got)

		var masked []float64
		for i, x := range column {
			if mask[i/64]>>(i%64)&1 != 0 {
				masked = append(masked, x)
			}
		}
		gathered := make([]float64, tr.n+GatherSlack)
		require.True(t, slices.Equal(masked, gathered[:Gather(gathered, column, mask)]))
	})
}

func TestArcsHaveTheBitsOfPackageMath(t *testing.T) {
	forTrials(t, func(tr trial) {
		from := Place{Lat: max(-90, min(200*tr.Float64()-100, 90))}
		from.CosLat = CosLatitude(from.Lat)
		got, aparts, lats := make([]float64, tr.n, tr.n+3), make([]float64, tr.n+3), make([]float64, tr.n+3)
		for i := range got {
			reach := 180 * math.Pow(10, -float64(tr.IntN(1+tr.IntN(12))))
			aparts[i], lats[i] = reach*tr.Float64(), from.Lat+reach*(tr.Float64()-0.5)
			if tr.IntN(8) == 0 {
				aparts[i], lats[i] = float64(45*tr.IntN(5)), float64(45*tr.IntN(5)-90)
			}
		}
		from.Arcs(got, aparts, lats)
		for i, metres := range got {
			want := Metres(from.Spread(aparts[i], lats[i]-from.Lat, lats[i]))
			if metres != want && (math.Abs(lats[i]) <= 90 || !math.IsNaN(metres)) {
				t.Fatalf("from %v, %v apart at %v: %v, want %v", from, aparts[i], lats[i], metres, want)
			}
		}
	})
}
