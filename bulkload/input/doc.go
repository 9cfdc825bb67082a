// Package input reads points from the files that people have.
//
// Most programs want package github.com/hortree/hortree/rtree/table, which uses
// this one to turn a file into an index in one call, and gives the file's other
// columns back with each result. Come here for the [Options] that it takes, or
// to read the records yourself.
//
// The formats are CSV, TSV and space-aligned text; JSON, JSON Lines and GeoJSON;
// Parquet and GeoParquet; NumPy arrays; LAS and PLY. Each may be compressed with
// gzip or zstd. docs/input-formats.md describes them, and their limits.
//
// [Open] and [Read] recognise the format, work out how the file was saved, and
// give each column a role: a coordinate, the id, or a kept column, whose values
// are passed along as text. The [Reader] then streams the records in the file's
// order, decoding ahead on several cores in a few MiB of memory. [Schema.Place]
// tells which of the coordinates say where a record is.
//
// Where a file can be read in two ways, the reader either stops or says what
// it assumed through [Options.Warn]. Messages name the field that settles
// the matter, and any value after it, as in "Options.Decimal comma". Text from
// the input stands in double quotes.
package input
