// Package query searches a snapshot of an index through an in-memory tree of
// bounding boxes. Most programs want package rtree instead, which is built on this
// one and has aliases for its types.
//
// It knows nothing of curves: it takes the leaves, which are blocks of nearby records,
// in the order they come. A [Tree] is immutable. An [Editor] derives the next one,
// sharing what did not change. A [Searcher] answers a [Query] by one of two traversals:
// depth-first for windows, regions and counts, and best-first for results in the order
// of their distance. [Lanes] takes eight searches by distance through the tree at once.
//
// Results are exact. Boxes, sketches, vectors and squared distances only ever rule
// records out, and are rounded so that they never rule out a result. A sketch is a
// coarse copy of a leaf, with four bits for each coordinate.
package query
