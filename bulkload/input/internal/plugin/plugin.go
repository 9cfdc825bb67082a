// Package plugin holds the readers that a program links only if it asks for
// them, since their libraries are large. Each is nil until its package is
// imported.
package plugin

import (
	"io"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// OwnKey names a GeoPackage's column of row numbers if that is only there
// because the file was converted. It is not read.
const OwnKey = "hortree_fid"

var (
	// GeoPackage opens a layer, and returns its name too.
	GeoPackage func(f *stream.File, layer string) (table.Source, string, error)
	// Workbook opens a sheet of the workbook that f holds, as CSV.
	Workbook func(f *stream.File, parts *stream.Archive, sheet string) (io.Reader, error)
)

// Missing returns the error for a format whose package was not imported.
func Missing(format, pkg string) error {
	return table.Errorf("this is %s, which a program reads only if it has import _ %q", format, "github.com/hortree/hortree/bulkload/input/"+pkg)
}
