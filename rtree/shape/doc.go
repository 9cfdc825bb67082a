// Package shape stores points, lines and polygons in an index, and asks exact
// questions with them.
//
// A [Shape] comes from WKB or from a program's own coordinates. [Shape.Record]
// makes it a record for an index that holds [rtree.HoldsShapes], and [FromRecord]
// gives it back bit for bit. An [Asker] makes the queries for such an index, and
// those in which a shape is put to an index of points or boxes.
//
// # Which points a shape holds
//
// Edges are straight in their coordinates, as in GeoJSON. [Shape.Wrap] and
// [Encoder] convert those that go round the globe. A polygon holds its own border,
// including the borders of its holes. No test is rounded, at any magnitude, so a
// point on the border that two polygons share is in both, and a point beside that
// border is in only one.
//
// Rings may run in either direction. Shapes that other libraries call invalid
// are stored as given, and have a meaning too:
//
//   - A ring that does not end where it began is closed by one more edge.
//   - A polygon holds a point if a ray from the point crosses its rings an odd
//     number of times. This settles rings that cross themselves or each other.
//   - A shape holds every point that any of its parts holds, so parts may overlap.
//   - A line of no length is a point.
//
// # Cost
//
// A shape is searched where it lies in the file, with nothing to decode or prepare.
// Testing a point takes time in proportion to the logarithm of the vertices on
// coastlines, stars, combs and shapes with many holes or parts. The exception is a
// border that winds round the point many times, such as a spiral, where each turn
// adds to the time.
package shape
