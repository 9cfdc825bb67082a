// Package storage keeps the bytes of an index in a bbolt file: leaves of
// points, their summaries, sketches and payloads, and the checksums that cover
// them. It knows nothing of curves or queries. Most programs want package rtree
// instead.
//
// A new file is written once, in order, as a [Draft]. An existing [File] is
// read through a [Snapshot] and altered by committing a [Change], in one of two
// ways. A checkpoint writes the changed leaves to their places, through bbolt. A
// logged commit only appends its edits to a log within the file, and keeps the
// changed leaves on the heap until the next checkpoint. Readers cannot tell the
// two apart.
//
// Nothing read from a file is trusted. The header has a checksum and names the
// commit that wrote it; it holds a checksum of the summaries; and each summary
// holds the checksums of its leaf, sketch and payloads, which are verified when
// first touched. So neither a damaged value nor a stale one is ever returned.
// docs/file-format.md describes every byte.
package storage
