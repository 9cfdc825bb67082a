package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

// distanceFlags describe a search by distance.
type distanceFlags struct {
	at, weights, periods axisValues
	k                    int // 0 for no limit
	radius               radiusValue
	metric               rtree.Metric
	where                *whereFlags
}

// register adds the flags that every search by distance has, apart from those of where.
func (f *distanceFlags) register(cmd *cobra.Command, where *whereFlags) {
	f.where = where
	textFlag(cmd, &f.at, "at", "the `coordinates` to search from, as a,b,c, or as name=a,name=b to ignore the other axes")
	textFlag(cmd, &f.metric, "metric", "`distance`: euclidean, manhattan, chebyshev or great-circle",
		"euclidean", "manhattan", "chebyshev", "great-circle")
	textFlag(cmd, &f.weights, "weights", "`factors` for each axis's difference, as w1,w2,... or name=w")
	textFlag(cmd, &f.periods, "period", "axes that wrap round, and their `lengths`, as x=10,y=10")
}

func (f *distanceFlags) registerK(cmd *cobra.Command) {
	f.k = 10
	countFlag(cmd, &f.k, "neighbors", "k", 1, math.MaxInt, "find the `N` nearest points")
}

func (f *distanceFlags) registerRadius(cmd *cobra.Command) {
	textFlag(cmd, &f.radius, "radius", "find the points no farther than `R`; with great-circle it may end in m, km, mi, nmi, deg, arcmin or arcsec")
}

func (f *distanceFlags) given() bool { return f.at.given() }

func (f *distanceFlags) spec(cmd *cobra.Command, ix *openIndex, absent []int) (spec search.Spec, err error) {
	spec = search.Spec{Radius: f.radius.length(), Limit: cmp.Or(f.k, rtree.Unlimited)}
	o := &spec.Options
	if f.radius.unit != "" && f.metric != rtree.GreatCircle {
		return spec, usagef("a distance in %s needs --metric great-circle; the other metrics measure in the units of the axes", f.radius.unit)
	}
	if *o, err = f.where.options(cmd, ix, f.metric); err != nil {
		return spec, err
	}
	if o.Weights, _, err = f.weights.spread("--weights", ix, 1); err != nil {
		return spec, err
	}
	if o.Periods, _, err = f.periods.spread("--period", ix, 0); err != nil {
		return spec, err
	}
	if err := ignoreAxes(ix, o, absent); err != nil {
		return spec, err
	}
	if f.metric == rtree.GreatCircle {
		ix.noteGlobe(cmd)
	}
	// A search for no points has the library judge the options alone.
	for _, err := range ix.Nearest(make([]float64, ix.info.Dims), 0, o) {
		return spec, err
	}
	if f.metric == rtree.GreatCircle {
		return spec, ix.noteOffGlobe(cmd, ", and left out")
	}
	if ix.place.Degrees && !cmd.Flags().Changed("metric") {
		east, north := ix.placeNames()
		notef(cmd, "%s and %s look like longitude and latitude, but distances are Euclidean, in degrees; --metric great-circle gives metres", east, north)
	}
	return spec, nil
}

// ignoreAxes makes a distance leave out the axes that the queries do not give.
func ignoreAxes(ix *openIndex, o *rtree.QueryOptions, absent []int) error {
	for _, axis := range absent {
		switch {
		case o.Metric != rtree.GreatCircle:
			if o.Weights == nil {
				o.Weights = slices.Repeat([]float64{1}, ix.info.Dims)
			}
			o.Weights[axis] = 0
		case axis == o.LonAxis || axis == o.LatAxis:
			east, north := ix.placeNames()
			return usagef("great-circle distance needs both %s and %s", east, north)
		}
	}
	return nil
}

func (f *distanceFlags) query(cmd *cobra.Command, ix *openIndex) (spec search.Spec, row []float64, err error) {
	at, p, globe := f.at, ix.place, f.metric == rtree.GreatCircle
	placeAlone := at.names == nil && len(at.values) == 2 && ix.info.Dims > 2 && (globe || p.Degrees)
	if placeAlone {
		at.names = []string{ix.schema.Coords[min(p.East, p.North)].Name, ix.schema.Coords[max(p.East, p.North)].Name}
	}
	row, absent, err := at.spread("--at", ix, 0)
	if err != nil {
		return spec, nil, err
	}
	if spec, err = f.spec(cmd, ix, absent); err != nil {
		return spec, nil, err
	}
	if placeAlone && !globe {
		notef(cmd, "--at is taken for %s and %s, and the other axes are ignored", at.names[0], at.names[1])
	}
	return spec, row, asUsage(f.check(cmd, ix, row))
}

func (f *distanceFlags) check(_ *cobra.Command, ix *openIndex, at []float64) error {
	for axis, x := range at {
		if math.IsInf(x, 0) {
			return fmt.Errorf("%s is infinite, and a place to search from must be finite", ix.schema.Coords[axis].Name)
		}
	}
	if lat := ix.place.North; f.metric == rtree.GreatCircle && math.Abs(at[lat]) > 90 {
		return fmt.Errorf("%s is %v, but latitudes run from -90 to 90", ix.schema.Coords[lat].Name, at[lat])
	}
	return nil
}
