package las

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A key says what a variable-length record holds.
type key struct {
	user string
	id   uint16
}

// The records that describe the points: further columns, and the coordinate
// reference system in each of its forms.
var (
	extraBytes = key{"LASF_Spec", 4}
	projJSON   = key{"PDAL", 4225}
	wkt        = key{"LASF_Projection", 2112}
	wkt2       = key{"LASF_Projection", 4224}
	geoKeys    = key{"LASF_Projection", 34735} // in the older manner of GeoTIFF, with the next two
	described  = [...]key{extraBytes, projJSON, wkt, wkt2, geoKeys, {"LASF_Projection", 34736}, {"LASF_Projection", 34737}}
)

// A description has the body of each of those that a file has.
type description [len(described)][]byte

// Offsets into the head of a variable-length record, and its sizes.
const (
	atUser, atID, atSize    = 2, 18, 20
	shortHead, extendedHead = 54, 60
)

func (d *description) find(k key) []byte { return d[slices.Index(described[:], k)] }

// slot returns where the body of the record with a head belongs, or nil.
func (d *description) slot(head []byte) *[]byte {
	if i := slices.Index(described[:], key{text(head[atUser:atID]), le.Uint16(head[atID:])}); i >= 0 {
		return &d[i]
	}
	return nil
}

// prefix returns the start of a LAS file that has this description and no points.
func (d *description) prefix(header []byte) []byte {
	out, records := slices.Clone(header[:shortHeader]), uint32(0)
	for i, body := range d {
		if len(body) > 0 && len(body) <= math.MaxUint16 {
			var head [shortHead]byte
			copy(head[atUser:], described[i].user)
			le.PutUint16(head[atID:], described[i].id)
			le.PutUint16(head[atSize:], uint16(len(body)))
			out, records = append(append(out, head[:]...), body...), records+1
		}
	}
	le.PutUint16(out[atHeaderSize:], shortHeader)
	le.PutUint32(out[atPoints:], uint32(len(out)))
	le.PutUint32(out[atRecords:], records)
	clear(out[atCount:atScales])
	return out
}

// readLeading reads the records between the header and the points.
func (d *description) readLeading(r *bufio.Reader, header []byte) error {
	left := int(le.Uint32(header[atPoints:])) - len(header)
	for n := le.Uint32(header[atRecords:]); n > 0 && left >= shortHead; n-- {
		head, err := read(r, shortHead)
		if err != nil {
			return err
		}
		body, err := read(r, int(le.Uint16(head[atSize:])))
		if err != nil {
			return err
		}
		if slot := d.slot(head); slot != nil {
			*slot = body
		}
		left -= shortHead + len(body)
	}
	if left < 0 {
		return errHeader
	}
	_, err := r.Discard(left)
	if errors.Is(err, io.EOF) {
		return errHeader
	}
	return err
}

// readTrailing reads count extended records, which follow the points. It stops
// at one that makes no sense; the points do not need it.
func (d *description) readTrailing(r *io.SectionReader, at int64, count uint32) {
	head := make([]byte, extendedHead)
	for ; count > 0; count-- {
		if n, _ := r.ReadAt(head, at); n < len(head) {
			return
		}
		at += extendedHead
		size := le.Uint64(head[atSize:])
		if size > uint64(r.Size()-at) {
			return
		}
		if slot := d.slot(head); slot != nil && size <= table.MaxHeader {
			*slot, _ = read(io.NewSectionReader(r, at, int64(size)), int(size))
		}
		at += int64(size)
	}
}

// crs returns the coordinate reference system, or "".
func (d *description) crs() string {
	var compact bytes.Buffer
	if json.Compact(&compact, []byte(text(d.find(projJSON)))) == nil && bytes.HasPrefix(compact.Bytes(), []byte(`{"`)) {
		return compact.String() // the only form that GeoParquet takes
	}
	for _, k := range []key{wkt, wkt2} {
		if crs := text(d.find(k)); len(crs) > len("''") { // which some writers put for none
			return crs
		}
	}
	// An entry is four numbers: what it is, where its value is (0 for here), a count and the value.
	const model, geographic, projected, userDefined = 1024, 2048, 3072, 32767
	keys := map[uint16]uint16{}
	for entry := range slices.Chunk(d.find(geoKeys), 8) {
		if len(entry) == 8 && le.Uint16(entry[2:]) == 0 {
			keys[le.Uint16(entry)] = le.Uint16(entry[6:])
		}
	}
	code, isProjected := keys[projected]
	if !isProjected && keys[model] != 1 {
		code = keys[geographic]
	}
	if code == 0 || code >= userDefined {
		return ""
	}
	return "EPSG:" + strconv.Itoa(int(code))
}
