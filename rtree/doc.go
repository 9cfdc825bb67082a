// Package rtree is an on-disk R-tree for points in 1 to 32 dimensions, and for boxes
// and shapes.
//
// [Build] writes an index file from a stream of records, however large. [Open] opens
// one. Any number of goroutines and processes can then ask it for what is in a box
// ([Index.Window]), for the nearest ([Index.Nearest]) or those within a radius
// ([Index.Within]), and for the neighbours of many points at once ([Index.Join]). All
// answers are exact. [Index.Update] changes the index atomically and durably.
//
// Those are enough for most programs. [Index.Search] and [Index.Batch] are their general
// forms, which take a [Query] of any kind.
//
// Other packages build on this one. [github.com/hortree/hortree/rtree/table] indexes
// files such as CSV and GeoJSON, and keeps their other columns.
// [github.com/hortree/hortree/rtree/shape] stores lines and polygons, and asks with them.
//
// # Terms
//
// A record is a [Point], whose coordinates may also be the bounds of a box; see [Holds].
// The points are sorted along a curve that fills space, so that points close on
// the curve are close in space. That order is cut into leaves, which are blocks of
// about 4 KiB. A query uses a tree of the leaves' bounding boxes, held in memory, to
// decide which leaves to read. Its cost is measured in those block reads.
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
// [io/fs.ErrNotExist], [io/fs.ErrExist] or a context's error.
//
// Every stored value has a checksum, which is verified when the value is first
// used. So a damaged file gives the right answer or [ErrCorrupt], and does not panic.
// That has limits. Damage that comes while the file is open can give wrong answers,
// one random fault in four billion passes a checksum, and some damage to the newest
// commit makes the file open as of the commit before. docs/file-format.md has the
// details.
package rtree
