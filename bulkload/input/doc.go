// Package input reads points, boxes and shapes from the files that people have.
//
// Most programs want package github.com/hortree/hortree/rtree/table, which uses
// this one to turn a file into an index in one call, and gives the file's other
// columns back with each result. Come here for the [Options] that it takes, or
// to read the records yourself.
//
// docs/input-formats.md describes the formats and their limits, and
// docs/columns.md how the columns are chosen.
//
// [Open] and [Read] recognise the format, work out how the file was saved, and
// give each column a role: a coordinate, the id, or a kept column, whose values
// are passed along as text. The [Reader] then streams the records in the file's
// order, decoding ahead on several cores in a few MiB of memory. [Schema.Place]
// tells which of the coordinates say where a record is, and a [Census] of a kept
// column decides its [Type].
//
// Where a file can be read in two ways, the reader either stops or says what
// it assumed through [Options.Warn]. Messages name the field that settles the
// matter, as in "Options.Decimal comma"; package message can spell it otherwise.
package input
