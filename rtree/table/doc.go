// Package table keeps the rows of a data file in an index, and gives them back.
// It is the library behind the rtq command, so a program can open the indexes
// that rtq builds, and the other way round.
//
// Package rtree knows only records, each with an id, coordinates and a payload of
// bytes. This package adds columns. Some columns of a file become the
// coordinates, or a box or a shape; one may give the keys, which may be text; and
// the rest are kept columns, which have types, are stored in each record's payload,
// and come back with the results of a query.
//
// [Build] makes an index from files in any format of package input, and [Create]
// from a program's own records. [Open] returns a [Table], which is an
// [rtree.Index] that knows its columns.
//
// Put a [Question] to it with [Table.Ask], query it as an index with the options
// from [Table.Options], or get rows by key with [Table.Lookup]. Read a result
// with [Table.Key], [Table.Value] or [Table.Record]. [Table.Export] writes all
// rows, and a [Writer] writes those that queries find.
//
// [Table.Insert] adds the rows of more files, and [Table.Edit] changes rows in a
// transaction.
//
// Every error that is due to an argument or an option matches
// [rtree.ErrInvalid], and every one that is due to an input file's content
// matches [input.ErrData].
package table
