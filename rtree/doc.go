// Package rtree is an on-disk R-tree for points in 1 to 32 dimensions. It is
// the only package that an embedding program needs.
//
// [Build] writes an index file from a stream of points, however large. [Open]
// opens one for exact window, count, nearest and radius queries from any number
// of goroutines, and for atomic, durable updates through [Index.Update].
//
// # Results
//
// Queries return iterators, which do their work as results are taken and may be
// left at any time. An error ends the iteration, as its last pair. Each
// iteration sees the index as it was when it began, whatever is written or
// closed meanwhile, even from inside the loop.
//
// A result's Coords and Payload are reused for the next result and the next
// query. To keep one, call its Clone method.
//
// # Errors
//
// Match errors with [errors.Is], against the variables of this package,
// [io/fs.ErrNotExist], [io/fs.ErrExist] or a context's error. A damaged file
// gives the right answer or [ErrCorrupt], never a wrong answer or a panic.
package rtree
