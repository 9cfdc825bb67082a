// Package export has the binary formats of tables: Parquet, GeoParquet and NumPy.
package export
