// Package geometry decodes the shapes that tables hold, as well-known text
// (WKT), well-known binary (WKB) or GeoJSON. Each encoding has one reader, which
// gives a [Shape]: plain WKB in two dimensions, and all the axes of its points.
// The package also lays a geometry out as columns, and knows reference systems.
//
// The readers are our own because those of go-geom allocate for each of a table's
// millions of points, refuse the unclosed rings that real outlines have, and
// allocate whatever a damaged count claims unless a global variable is set.
package geometry
