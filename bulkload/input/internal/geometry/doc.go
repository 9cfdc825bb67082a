// Package geometry decodes the shapes that tables hold, as well-known text
// (WKT), well-known binary (WKB) or GeoJSON, and lays points out as columns.
//
// go-geom decodes GeoJSON, and polygons in WKT. Points in WKT are read here,
// because a table has millions of them and go-geom's parser allocates for each.
// All WKB is read here, because go-geom allocates whatever a damaged count
// claims unless a global variable is set, which a library must leave to the
// program.
package geometry
