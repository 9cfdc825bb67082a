package input

import (
	"slices"

	"github.com/hortree/hortree/bulkload/internal/place"
)

// A Place says which coordinates of a [Schema] tell where a record is, as
// opposed to when it happened or how large it was. Each axis is an index into
// Schema.Coords.
type Place struct {
	// East is the axis of longitude, right ascension, x or easting.
	East int
	// North is the axis of latitude, declination, y or northing. It is -1 if
	// there is only one coordinate.
	North int
	// Height is the axis of z, height, elevation or altitude, or -1.
	Height int
	// Degrees reports that East and North are angles, as the CRS says, or failing
	// that their names. With no CRS and names such as x and y they may still be.
	Degrees bool
	// Sky reports that the angles are right ascension and declination.
	Sky bool
	// Assumed reports that no names say where the place is, so that East and
	// North are just the first two coordinates. Tell the user so where it matters.
	Assumed bool
}

// Place finds the place from the names of the coordinates, in any order:
// longitude and latitude however they are prefixed or shortened, else ra and
// dec, else x and y or easting and northing. Of several pairs of one kind it
// takes the one with plain names, or else the first. The axes of a geometry
// are named so that they are found.
func (s Schema) Place() Place {
	if len(s.Coords) < 2 {
		return Place{North: -1, Height: -1, Assumed: true}
	}
	at := Place{North: 1, Height: -1, Assumed: true}
	if p, ok := place.Find(s.Names()); ok {
		at = Place{East: p.East, North: p.North, Height: p.Height, Degrees: p.Degrees, Sky: p.Sky, Assumed: s.Unnamed}
	}
	if degrees, known := s.CRS.Degrees(); known && !at.Assumed {
		at.Degrees = degrees
	}
	return at
}

// Find returns the coordinate that a name means: the one with that name, in
// any letter case if need be, or else the axis of the place for which it is
// another word, as lon and x are for Longitude. A place that is only assumed
// has no other words.
func (s Schema) Find(name string) (axis int, ok bool) {
	names := s.Names()
	if axis = slices.Index(names, name); axis < 0 {
		axis = slices.IndexFunc(names, func(n string) bool { return foldName(n) == foldName(name) })
	}
	if p, found := place.Find(names); axis < 0 && found {
		axis = p.Axis(name)
	}
	return axis, axis >= 0
}

// LonLat finds longitude and latitude among names by their usual spellings,
// such as lon, lng, Longitude, "lat (deg)" or pickup_latitude. It returns
// their indexes, and false unless it finds just one such pair. [Schema.Place]
// agrees with it, and finds places of more kinds.
func LonLat(names []string) (lon, lat int, ok bool) {
	lon, lat = place.FindRole(names, place.Lon), place.FindRole(names, place.Lat)
	return lon, lat, lon >= 0 && lat >= 0
}
