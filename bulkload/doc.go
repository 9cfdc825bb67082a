// Package bulkload fills a new index file from a stream of points. Most programs
// want package rtree instead, whose Build calls it, and package input to read
// files.
//
// The method is that of Kamel and Faloutsos: [Sort] orders the points along a
// curve and cuts them into full leaves. [Pack] only cuts, for points in an order
// of the caller's own.
//
// Points are ordered by [curve.Order.Compare], then by id, then as they came.
// The same stream gives the same file whatever the memory budget or the number
// of cores.
package bulkload
