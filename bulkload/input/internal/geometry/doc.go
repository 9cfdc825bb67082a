// Package geometry decodes the shapes that tables hold, as well-known text
// (WKT), well-known binary (WKB) or GeoJSON, and lays points out as columns.
//
// go-geom decodes GeoJSON. WKT is read here, because go-geom's parser allocates
// for each of a table's millions of points, and refuses the unclosed rings that
// real outlines have.
// All WKB is read here, because go-geom allocates whatever a damaged count
// claims unless a global variable is set, which a library must leave to the
// program.
package geometry
