// Package schema keeps the columns of a table in an index: their names and
// types in its metadata, and each row's key and kept values in its payload. Both
// encodings are part of the file format, and are described in
// docs/file-format.md.
package schema
