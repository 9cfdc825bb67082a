// Package table keeps the rows of a data file in an index, and gives them back.
// It is the library behind the rtq command, so a program can open the indexes
// that rtq builds, and the other way round.
//
// Package rtree knows only points, each with an id, coordinates and a payload of
// bytes. This package adds columns. Some columns of a file become the
// coordinates, one may give the ids, and the rest are kept columns, which are
// stored in each point's payload and come back with the results of a query.
//
// [Build] makes an index from CSV, JSON, GeoJSON, Parquet, NumPy, LAS or PLY
// files. [Open] returns a [Table], which is an [rtree.Index] that knows its
// columns. Query it with the options from [Table.Options], and read a result's
// columns with [Table.Text] or [Table.Values]. [Table.Insert] adds the rows of
// more files, [Table.Export] writes all rows, and a [Writer] writes those that
// queries find. To match the rows of another file to a table, read them with
// package input and hand them to [rtree.Index.Join], as the example Join does.
//
// Every error that is due to an argument or an option matches
// [rtree.ErrInvalid], and every one that is due to an input file's content
// matches [input.ErrData].
package table
