// Package input reads points from the files people have: CSV, TSV and
// space-aligned text; JSON, JSON Lines and GeoJSON; Parquet and GeoParquet;
// NumPy arrays; LAS and PLY; each also inside gzip or zstd.
//
// [Open] recognises the format, works out how the file was saved, and chooses
// the coordinate, id and kept columns. The [Reader] then streams records in
// file order, decoding ahead on all cores in a few MiB of memory.
//
// Where a file can be read in two ways, the reader either stops or says what
// it assumed through [Options.Warn]. Messages name the field that settles
// the matter, and any value after it, as in "Options.Decimal comma". Text from
// the input stands in double quotes.
package input
