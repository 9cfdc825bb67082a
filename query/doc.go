// Package query searches a snapshot of an index through an in-memory tree of
// bounding boxes. Most programs want package rtree instead, which is built on this
// one and has aliases for its types.
//
// It knows nothing of curves: it takes the leaves, which are blocks of nearby points,
// in the order they come. A [Tree] is immutable. An [Editor] derives the next one,
// sharing what did not change. A [Searcher] runs the two traversals: depth-first for
// windows and regions, and best-first for everything that involves a distance. A
// [Series] runs many searches by distance that share their work.
//
// Results are exact. Boxes, sketches and squared distances only ever rule points
// out, and are rounded so that they never rule out a result. A sketch is a coarse
// copy of a leaf, with four bits for each coordinate.
package query
