// Package bulkload fills a new index file from a stream of points. Most programs
// want package rtree instead, whose Build calls it, or package rtree/table to
// index the rows of a data file.
//
// An index stores its points in leaves, which are blocks that a query reads as a
// whole. [Sort] orders the points along a space-filling curve, so that neighbours
// share a leaf, and cuts that list into full leaves. This is the method of Kamel
// and Faloutsos. [Pack] only cuts, for points in an order of the caller's own.
// Both write to a [storage.Draft], a new file that has not yet been given its name.
// [Rebuild] is Sort for the points of an existing index together with a stream.
//
// Sort orders points, or the centres of boxes, by [curve.Order.Compare], then by
// id, then as they came.
// The same stream gives the same file whatever the memory budget or the number
// of cores.
package bulkload
