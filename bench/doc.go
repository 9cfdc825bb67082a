// Package bench measures how many blocks queries read under each way to order
// an index. It is the experiment behind "rtq bench reads".
//
// [Reads] builds a real index for each order, once without sketches and once
// with, so that the effect of the order is never mixed with that of the
// sketches. It runs the same queries on all of them through package rtree, and
// fails if any two answers differ. It counts and never times, so its results do
// not depend on the machine's speed or load.
package bench
