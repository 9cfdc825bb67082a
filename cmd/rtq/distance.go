package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

const metricHelp = `
Results are ordered by distance, and then by id. The metric great-circle gives
metres between longitudes and latitudes in degrees. It finds them by name, or
else takes the first two axes, and ignores the others.`

func newNearestCommand() *cobra.Command {
	var distance distanceFlags
	cmd := &cobra.Command{
		Use:   "nearest INDEX (--at a,b,c | --queries FILE) [-k N]",
		Short: "Find the points nearest to a place",
		Long:  "Find the k points nearest to a place.\n" + metricHelp,
		Example: `  rtq nearest cities.rtq --at 2.35,48.86 -k 5 --metric great-circle
  rtq nearest cloud.rtq --queries places.csv -k 1 --max-distance 0.5`,
	}
	distance.register(cmd)
	distance.registerK(cmd)
	textFlag(cmd, &distance.radius, "max-distance", "leave out points farther than `R`")
	makeQueryCommand(cmd, &distance, "--at")
	return cmd
}

func newWithinCommand() *cobra.Command {
	var distance distanceFlags
	cmd := &cobra.Command{
		Use:   "within INDEX (--at a,b,c | --queries FILE) --radius R",
		Short: "Find the points within a distance of a place",
		Long:  "Find the points whose distance from a place is R or less.\n" + metricHelp,
		Example: `  rtq within cities.rtq --at -0.13,51.51 --radius 25000 --metric great-circle
  rtq within cloud.rtq --at 1,2,3 --radius 0.5 --weights 1,1,10 --count`,
	}
	distance.register(cmd)
	distance.registerRadius(cmd)
	must(cmd.MarkFlagRequired("radius"))
	makeQueryCommand(cmd, &distance, "--at")
	return cmd
}

// distanceFlags describe a search by distance.
type distanceFlags struct {
	at, weights coordinateList
	k           int
	radius      radiusValue
	metric      rtree.Metric
	latAxis     int // set by spec
}

func (f *distanceFlags) register(cmd *cobra.Command) {
	f.k, f.radius = rtree.Unlimited, radiusValue(math.Inf(1))
	textFlag(cmd, &f.at, "at", "the `coordinates` to search from, as a,b,c")
	textFlag(cmd, &f.metric, "metric", "`distance`: euclidean, manhattan, chebyshev or great-circle",
		"euclidean", "manhattan", "chebyshev", "great-circle")
	textFlag(cmd, &f.weights, "weights", "`factors` for each axis's difference, as w1,w2,...")
}

func (f *distanceFlags) registerK(cmd *cobra.Command) {
	f.k = 10
	countFlag(cmd, &f.k, "neighbors", "k", 1, math.MaxInt, "find the `N` nearest points")
}

func (f *distanceFlags) registerRadius(cmd *cobra.Command) {
	textFlag(cmd, &f.radius, "radius", "find the points no farther than `R`")
}

func (f *distanceFlags) given() bool { return f.at != nil }

func (f *distanceFlags) spec(cmd *cobra.Command, ix *openIndex) (search.Spec, error) {
	spec := search.Spec{Radius: float64(f.radius), Limit: f.k, Options: rtree.QueryOptions{Metric: f.metric, Weights: f.weights}}
	lon, lat, named := ix.schema.LonLat()
	if f.metric == rtree.GreatCircle {
		spec.Options.LonAxis, spec.Options.LatAxis, f.latAxis = lon, lat, lat
	}
	if f.weights != nil {
		if err := f.weights.fits("--weights", ix.schema); err != nil {
			return spec, err
		}
	}
	// A search for no points has the library judge the options alone.
	for _, err := range ix.Nearest(make([]float64, ix.info.Dims), 0, &spec.Options) {
		return spec, err
	}
	if names := ix.schema.Names(); named && !cmd.Flags().Changed("metric") {
		notef(cmd, "%s and %s look like longitude and latitude, but distances are Euclidean, in degrees; --metric great-circle gives metres",
			names[lon], names[lat])
	}
	const farApart = 1000 // units that differ by less cost little
	if units := ix.info.Scale.Units; cmd.Flags().Changed("queries") && f.weights == nil && f.metric != rtree.GreatCircle &&
		units != nil && slices.Max(units) > farApart*slices.Min(units) {
		notef(cmd, "the index gives its axes very different units, so searches that weigh them alike are slow; give --weights, or build with --scale same")
	}
	return spec, nil
}

func (f *distanceFlags) row(s *schema.Schema) ([]float64, error) { return f.at, f.at.fits("--at", s) }

func (f *distanceFlags) check(at []float64, s *schema.Schema) error {
	for axis, x := range at {
		if math.IsInf(x, 0) {
			return fmt.Errorf("%s is infinite, and a place to search from must be finite", s.Coords[axis].Name)
		}
	}
	if f.metric == rtree.GreatCircle && math.Abs(at[f.latAxis]) > 90 {
		return fmt.Errorf("%s is %v, but latitudes run from -90 to 90", s.Coords[f.latAxis].Name, at[f.latAxis])
	}
	return nil
}

// A radiusValue is a distance of 0 or more.
type radiusValue float64

func (r *radiusValue) String() string {
	if math.IsInf(float64(*r), 1) {
		return "" // help shows no default
	}
	return fmt.Sprint(float64(*r))
}

func (r *radiusValue) UnmarshalText(text []byte) error {
	var list coordinateList
	if list.UnmarshalText(text) != nil || len(list) != 1 || list[0] < 0 {
		return errors.New("want a number, 0 or more")
	}
	*r = radiusValue(list[0])
	return nil
}
