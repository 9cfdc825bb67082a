package program

import (
	"context"
	"fmt"
)

// The files between which [Program.Convert] works.
const (
	LAS  = "points.las"
	LAZ  = "points.laz"
	COPC = "points.copc.laz"
)

// ForLAZ finds a program that converts between [LAS] and the file [LAZ] or [COPC].
// COPC is read as the LAZ that it is.
func ForLAZ(file string) (Program, error) {
	const install = "PDAL (pdal.io), as with `conda install -c conda-forge pdal`"
	if file == COPC {
		return find("writing COPC", install, "pdal")
	}
	return find("LAZ", install+", or LASzip's laszip", "pdal", "laszip", "laszip64")
}

// Convert turns one of the files of points in a folder into another, with the
// same header and attributes.
func (p Program) Convert(ctx context.Context, folder, from, to string) (warning string, _ error) {
	if p.Name() != "pdal" {
		return p.run(ctx, folder, "", "-i", from, "-o", to)
	}
	writer := fmt.Sprintf(`"type": "writers.las", "compression": %t`, to == LAZ)
	if to == COPC {
		writer = `"type": "writers.copc", "enhanced_srs_vlrs": true` // or else it drops some systems
	}
	// Without use_eb_vlr, PDAL drops the extra bytes of a file before version 1.4.
	pipeline := fmt.Sprintf(`[{"type": "readers.las", "use_eb_vlr": true, "filename": %q}, {%s, "filename": %q, "forward": "all", "extra_dims": "all"}]`, from, writer, to)
	return p.run(ctx, folder, pipeline, "pipeline", "--stdin")
}
