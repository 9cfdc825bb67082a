// Package geopackage lets packages input and table read GeoPackages, and the
// formats that GDAL's ogr2ogr turns into one for them. It links SQLite, in pure
// Go, so a program has to ask for it:
//
//	import _ "github.com/hortree/hortree/bulkload/input/geopackage"
//
// A file is only read. That SQLite keeps to a block of memory of its own, with
// a limit, which a damaged file cannot make it leave.
package geopackage
