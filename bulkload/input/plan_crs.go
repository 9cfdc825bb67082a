package input

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
)

const wgs84 CRS = "EPSG:4326"

// planCRS gives p the CRS of its axes, or warns if it must have another.
func (f *file) planCRS(p *plan, axes []int) {
	var own CRS
	axes = slices.DeleteFunc(slices.Clone(axes), func(i int) bool { return i < 0 })
	for _, i := range axes {
		own = cmp.Or(own, CRS(f.columns[i].CRS))
	}
	at, isPlaced := f.placeOf(axes)
	isLonLat := isPlaced && at.Degrees && !at.Sky
	if p.schema.CRS = own; own.IsWGS84() && isLonLat {
		p.schema.CRS = ""
	}
	before, owner := f.opts.Match, "the index"
	if before == nil && f.first != nil {
		before, owner = &f.first.schema, "the first file"
	}
	if before == nil || f.opts.Queries == IDQueries {
		return
	} else if !p.queries {
		p.schema.CRS = before.CRS
	}
	degrees, known := before.CRS.Degrees()
	same, isClear := geometry.Same(string(own), string(before.CRS))
	switch {
	case own == "" && isLonLat && known && !degrees:
		f.note("it has longitude and latitude, but the CRS of %s is %s; %s", owner, before.CRS.short(), f.howToConvert(own, before.CRS, at.Axes()))
	case own == "" || own == UnknownCRS || before.CRS == UnknownCRS || same:
	case before.CRS != "" && !isClear:
		f.note("its CRS is %s, and that of %s is %s; if those are not the same, %s", own.short(), owner, before.CRS.short(), f.howToConvert(own, before.CRS, axes))
	case before.CRS != "":
		f.note("its CRS is %s, but that of %s is %s; %s", own.short(), owner, before.CRS.short(), f.howToConvert(own, before.CRS, axes))
	case before.Place().Degrees:
		f.note("its CRS is %s, but %s has longitude and latitude; %s", own.short(), owner, f.howToConvert(own, wgs84, axes))
	}
}

// howToConvert gives the command that takes the file, whose place is in some
// columns, from its own system, which may be undeclared, to another.
func (f *file) howToConvert(own, to CRS, axes []int) string {
	lead := "coordinates are not converted; to convert the file, run: "
	path, target := f.name, cmp.Or(to.Code(), "TARGET.prj")
	if to.IsWGS84() {
		target = string(wgs84)
	}
	if strings.HasPrefix(path, "-") {
		path = "." + string(filepath.Separator) + path
	}
	if path = shellWord(path); f.head.Cloud {
		return fmt.Sprintf("%spdal translate %s converted.las reprojection --filters.reprojection.out_srs=%s --writers.las.offset_x=auto --writers.las.offset_y=auto%s",
			lead, path, target, scaleOfLAS(to))
	}
	var how string
	switch east := &f.columns[axes[0]]; {
	case f.head.Delimiter != 0 && east.derived: // GDAL does not read an SRID in WKT
		how = " -oo " + shellWord("GEOM_POSSIBLE_NAMES="+east.source) + " -oo KEEP_GEOM_COLUMNS=NO"
		lead = strings.Replace(lead, "run", "remove any SRID= from its text, and run", 1)
	case f.head.Delimiter != 0 && len(axes) >= 2:
		how = " -oo " + shellWord("X_POSSIBLE_NAMES="+east.name) + " -oo " + shellWord("Y_POSSIBLE_NAMES="+f.columns[axes[1]].name) + " -oo KEEP_GEOM_COLUMNS=NO"
	}
	if own == "" || f.head.Delimiter != 0 {
		how += " -s_srs " + cmp.Or(own.Code(), string(wgs84))
	}
	if f.opts.Layer != "" {
		path += " " + shellWord(f.opts.Layer)
	}
	return fmt.Sprintf("%sogr2ogr%s -t_srs %s converted.geojson %s", lead, how, target, path)
}

// scaleOfLAS keeps PDAL from rounding degrees to hundredths.
func scaleOfLAS(crs CRS) string {
	if degrees, _ := crs.Degrees(); degrees {
		return " --writers.las.scale_x=1e-7 --writers.las.scale_y=1e-7"
	}
	return ""
}
