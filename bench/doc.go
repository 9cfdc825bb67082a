// Package bench measures how many leaves, or blocks of points, queries read under
// each way to order an index. It is the experiment behind "rtq bench reads".
//
// [Reads] builds a real index for each order, once without sketches and once
// with. Sketches are coarse copies of the leaves that also save reads, and this
// keeps their effect apart from that of the order. It runs the same queries on all
// the indexes through package rtree, and fails if any two answers differ. It counts
// and never times, so its results do not depend on the machine's speed or load.
package bench
