// Package polygon lets a polygon be the shape of a query. A [Polygon] is an
// [rtree.Region], so an index can list or count the points in it, or keep a
// search by distance to those points.
//
// A polygon lies on two axes of the index, such as longitude and latitude, and
// puts no limit on the others. Its edges are straight in those coordinates, as
// in GeoJSON, so a shape that crosses the antimeridian must come cut in two.
//
// # Which points a polygon holds
//
// A polygon holds its own border, including the borders of its holes. No test
// is rounded, at any magnitude, so a point on the border that two polygons
// share is in both, and a point beside that border is in only one.
//
// Rings may run in either direction. Shapes that other libraries call invalid
// have a meaning too:
//
//   - A ring that does not end where it began is closed by one more edge.
//   - A part holds a point if a ray from the point crosses the part's rings an
//     odd number of times. This even-odd rule settles rings that cross
//     themselves or each other.
//   - A polygon holds every point that any of its parts holds, so parts may
//     overlap.
//
// # Cost
//
// Preparing n vertices takes time in proportion to n log n, and 50 to 160 bytes
// for each. Testing a point takes time in proportion to log n on coastlines,
// stars, combs and shapes with many holes or parts. The exception is a border
// that winds round the point many times, such as a spiral or a scribble, where
// each turn adds to the time.
package polygon
