// Package storage keeps the bytes of an index in a bbolt file. Most programs want
// package [github.com/hortree/hortree/rtree] instead, and of this one at most
// [WriteFile], which writes a backup or an export atomically.
//
// The file holds leaves, which are blocks of points. Each [Leaf] has a [Summary]
// with its box, and may have [Payloads] and a sketch, which places each point on a
// coarse [Grid] over that box. This package knows nothing of curves or queries.
//
// A new file is written once, in order, as a [Draft]. An existing [File] is
// read through a [Snapshot] and altered by committing a [Change], in one of two
// ways. [File.Commit] makes a checkpoint: it writes the changed leaves to their
// places, through bbolt. [File.Log] only appends the edits to a log within the
// file, and keeps the changed leaves on the heap until the next checkpoint.
// Readers cannot tell the two apart.
//
// On Linux, readers in other processes can share the file with its writer. Such a
// reader moves on with [File.Advance], and [Snapshot.Diff] tells it what has changed.
//
// Nothing read from a file is trusted. The header has a checksum and names the
// commit that wrote it; it holds a checksum of the summaries; and each summary
// holds the checksums of its leaf, sketch and payloads, which are verified when
// first touched. So a damaged or stale value gives [ErrCorrupt].
// docs/file-format.md describes every byte, and the limits of these checks.
package storage
