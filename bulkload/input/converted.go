package input

import (
	"encoding/binary"
	"errors"
	"io"
	"path/filepath"

	"github.com/hortree/hortree/bulkload/input/internal/las"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/plugin"
	"github.com/hortree/hortree/bulkload/input/internal/program"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Some formats are converted by another program, to a temporary file that is
// read only once that program has ended well. So its failure cannot be taken
// for the end of the records.

// openLAZ opens a compressed scan.
func openLAZ(f *stream.File) (table.Source, error) {
	p, err := program.ForLAZ(program.LAZ)
	if err != nil {
		return nil, err
	}
	folder, err := f.Local(program.LAZ)
	if err != nil {
		return nil, err
	}
	warning, err := p.Convert(f.Context(), folder, program.LAZ, program.LAS)
	if err != nil {
		return nil, err
	}
	plain, err := openConverted(f, p, warning, filepath.Join(folder, program.LAS))
	if err != nil {
		return nil, err
	}
	original, err := f.OpenPart(filepath.Join(folder, program.LAZ))
	if err != nil {
		return nil, err
	}
	return las.Open(plain, original)
}

// osmLayers are those into which GDAL sorts OpenStreetMap's data. To find which
// of them are empty would take as long as to read one.
var osmLayers = []layer.Layer{{Name: "points"}, {Name: "lines"}, {Name: "multilinestrings"}, {Name: "multipolygons"}, {Name: "other_relations"}}

// openThroughGDAL opens a layer of a file that ogr2ogr turns into a GeoPackage.
func openThroughGDAL(f *stream.File, d program.Driver, want string) (table.Source, error) {
	if plugin.GeoPackage == nil {
		return nil, plugin.Missing(d.Title, "geopackage")
	}
	p, err := program.ForGDAL(d)
	if err != nil {
		return nil, err
	}
	folder, err := f.Local(d.File)
	if err != nil {
		return nil, err
	}
	// Where there may be many layers, one is chosen before any is converted.
	only := ""
	switch d {
	case program.OSM:
		i, err := layer.Choose(f, osmLayers, want)
		if err != nil {
			return nil, err
		}
		only, want = osmLayers[i].Name, osmLayers[i].Name
	case program.Geodatabase:
		if err := p.Sample(f.Context(), folder, d); err != nil {
			return nil, err
		}
		sample, err := f.OpenPart(filepath.Join(folder, program.Sample))
		if err != nil {
			return nil, err
		}
		if _, want, err = plugin.GeoPackage(sample, want); err != nil {
			return nil, err
		}
		only = want
	}
	warning, err := p.Translate(f.Context(), folder, d, only)
	if err != nil {
		return nil, err
	}
	whole, err := openConverted(f, p, warning, filepath.Join(folder, program.Whole))
	if err != nil {
		return nil, err
	}
	source, err := openGeoPackage(whole, want)
	if err != nil || d != program.FlatGeobuf {
		return source, err
	}
	original, err := f.OpenPart(filepath.Join(folder, d.File))
	if err != nil {
		return nil, err
	}
	return &counted{Source: source, claimed: flatGeobufCount(original)}, nil
}

// flatGeobufCount returns the number of features that a header claims, or 0.
// GDAL does not notice a file that is cut short just between two of them.
//
// The header follows a mark and its size. It is a FlatBuffers table, which
// starts with the way back to a list of where its fields are.
func flatGeobufCount(r io.Reader) uint64 {
	const before, countField = 12, 4 + 2*8
	header, _ := io.ReadAll(io.LimitReader(r, table.MaxHeader))
	number := func(at, size int64) int64 {
		var b [8]byte
		if at >= 0 && before+at+size <= int64(len(header)) {
			copy(b[:size], header[before+at:])
		}
		return int64(binary.LittleEndian.Uint64(b[:]))
	}
	root := number(0, 4)
	fields := root - int64(int32(number(root, 4)))
	if at := number(fields+countField, 2); at > 0 && number(fields, 2) > countField {
		return uint64(number(root+at, 8))
	}
	return 0
}

// A counted source must have as many rows as were claimed.
type counted struct {
	table.Source
	rows, claimed uint64
}

func (c *counted) Next() (table.Chunk, error) {
	chunk, err := c.Source.Next()
	if err == nil {
		err = chunk.Scan(func(*table.Row) bool { c.rows++; return true })
	} else if errors.Is(err, io.EOF) && c.rows < c.claimed {
		err = packed.Truncated(c.rows, c.claimed)
	}
	return chunk, err
}

// openConverted opens the file that a program made of f, and says which that was.
func openConverted(f *stream.File, p program.Program, warning, path string) (*stream.File, error) {
	if f.Note("read through %s", string(p)); warning != "" {
		f.Note("%s says %.300q", p.Name(), warning)
	}
	converted, err := f.OpenPart(path)
	if err != nil {
		return nil, table.Errorf("%s left no result: %v", p.Name(), err)
	}
	return converted, nil
}
