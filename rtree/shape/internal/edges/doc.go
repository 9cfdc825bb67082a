// Package edges is the one engine for lines and polygons. It builds a shape's
// stored form, and searches that where it lies.
//
// The form is the vertices as they were given, and a tree of boxes above them. The
// tree's top levels group the shape's parts, the next ones the rings of each
// polygon, and the lowest cut each ring or line into ever shorter chains of
// consecutive edges, down to runs of 16. A lone point is a line of no length.
//
// A chain and its chord, the straight line from its last vertex back to its first,
// make a loop within the chain's box, and a line crosses a loop an even number of
// times. So the chord can stand in for the whole chain wherever a query does not
// meet the box, and a search enters only the nodes that are near its query.
//
// A shape is the union of its parts. A polygon is its edges, and the points from
// which a ray crosses them an odd number of times. Nothing assumes that a shape
// is valid, and no predicate rounds.
package edges
