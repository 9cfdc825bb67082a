package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/bulkload/message"
)

func soundsLikePlace(name string) bool {
	return slices.ContainsFunc(place.Words(name), func(word string) bool {
		return slices.ContainsFunc([]string{"loc", "coord", "geo", "gps", "pos", "point", "place", "cent", "lat", "lon", "lng", "xy", "wkt", "shape"},
			func(start string) bool { return strings.HasPrefix(word, start) })
	})
}

// pairOrder decides whether latitude comes first in a column of pairs, and
// whether they are degrees at all.
func (f *file) pairOrder(name string, c *shapeCensus) (latFirst bool, note error) {
	canBe := func(lat int) bool { return c.widest[lat] <= 90 && c.widest[1-lat] <= 360 }
	squashed := squash(name)
	switch order := f.opts.pairOrder; {
	case order != 0:
		c.Projected = !canBe(0) && !canBe(1)
		return order == latFirstOrder, nil
	case strings.HasPrefix(squashed, "xy") || !canBe(0) && !canBe(1):
		c.Projected = true
		return false, message.Errorf("%q is read as (x, y); if y comes first, give %v latlon", name, option.PairOrder)
	}
	c.Projected = false
	lonFirst := c.opener == '[' // as in GeoJSON
	if lat, lon := strings.Index(squashed, "lat"), max(strings.Index(squashed, "lon"), strings.Index(squashed, "lng")); lat >= 0 && lon >= 0 {
		lonFirst = lon < lat
	}
	if !canBe(0) || lonFirst && canBe(1) {
		return false, message.Errorf("%q is read as (lon, lat); if latitude comes first, give %v latlon", name, option.PairOrder)
	}
	return true, message.Errorf("%q is read as (lat, lon); if longitude comes first, give %v lonlat", name, option.PairOrder)
}
