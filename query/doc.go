// Package query searches a snapshot of an index through an in-memory tree of
// bounding boxes. It knows nothing of curves: it takes the leaves in the order
// they come. Most programs want package rtree instead.
//
// A [Tree] is immutable. An [Editor] derives the next one, sharing what did not
// change. A [Searcher] runs the two traversals: depth-first for windows, and
// best-first for everything that involves a distance.
//
// Results are exact. Boxes, sketches and squared distances only ever rule
// points out, and are rounded so that they never rule out a result.
package query
