package main

import (
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

// placeNames returns the names of the place's axes east and north.
func (ix *openIndex) placeNames() (east, north string) {
	return ix.schema.Coords[ix.place.East].Name, ix.schema.Coords[ix.place.North].Name
}

// noteGlobe says what great-circle distance assumes of an index.
func (ix *openIndex) noteGlobe(cmd *cobra.Command) {
	east, north := ix.placeNames()
	switch {
	case ix.place.Assumed:
		notef(cmd, "no names say where the place is, so %s is taken for longitude and %s for latitude", east, north)
	case !ix.place.Degrees:
		notef(cmd, "%s is taken for longitude and %s for latitude, in degrees", east, north)
	case ix.place.Sky:
		notef(cmd, "distances are metres on a sphere of the Earth's size; divide by %.2f for degrees", degree)
	}
}

// noteOffGlobe counts the points that great-circle distance cannot measure, and
// says what follows from that.
func (ix *openIndex) noteOffGlobe(cmd *cobra.Command, consequence string) error {
	lat := ix.place.North
	if ix.info.Points == 0 || ix.info.Min[lat] >= -90 && ix.info.Max[lat] <= 90 {
		return nil
	}
	globe := rtree.Everywhere(ix.info.Dims)
	globe.Min[lat], globe.Max[lat] = -90, 90
	on, err := ix.Count(globe, nil)
	if err == nil {
		notef(cmd, "%s off the globe, as %s is not from -90 to 90%s", plural(ix.info.Points-on, "point is", "points are"), ix.schema.Coords[lat].Name, consequence)
	}
	return err
}

// maxLongitudeChecks bounds what a batch of windows spends on one warning.
const maxLongitudeChecks = 100

// noteOtherLongitudes warns, once, of a window that misses points because it
// counts longitude from -180 and the index from 0, or the other way round.
func (ix *openIndex) noteOtherLongitudes(cmd *cobra.Command, box rtree.Box) {
	if !ix.place.Degrees || ix.info.Points == 0 || ix.longitudeChecks >= maxLongitudeChecks {
		return
	}
	east := ix.place.East
	low, high, least, most := box.Min[east], box.Max[east], ix.info.Min[east], ix.info.Max[east]
	if math.IsInf(low, -1) && high < 0 {
		low = -180
	}
	var shift, seam float64 // the index has what lies beyond the seam at a shift
	switch {
	case !(low <= high && high-low < 360):
		return
	case low < 0 && most > 180:
		shift, seam = 360, 0
	case high > 180 && least < 0:
		shift, seam = -360, 180
	default:
		return
	}
	ix.longitudeChecks++
	other := rtree.Box{Min: slices.Clone(box.Min), Max: slices.Clone(box.Max), Wrap: box.Wrap}
	other.Min[east], other.Max[east] = low+shift, high+shift
	if n, err := ix.Count(other, nil); n == 0 || err != nil { // the query itself reports damage
		return
	}
	ix.longitudeChecks = maxLongitudeChecks
	spell := func(x float64) string { return strconv.FormatFloat(x, 'g', 13, 64) }
	from, to, wrap := low, high, " --wrap"
	if (low-seam)*shift < 0 {
		from += shift
	}
	if (high-seam)*shift < 0 {
		to += shift
	}
	if from <= to {
		wrap = ""
	}
	name := ix.schema.Coords[east].Name
	notef(cmd, "%s runs from %s to %s in the index, so %s..%s misses points at those longitudes; in the index's terms that range is --where %s=%s..%s%s",
		name, spell(least), spell(most), spell(low), spell(high), name, spell(from), spell(to), wrap)
}
