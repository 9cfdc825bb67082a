package las

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A description is what the variable-length records say about the points.
type description struct {
	extraBytes []byte // descriptors of further columns
	wkt        []byte // the coordinate reference system
	geoKeys    []byte // the same, in the older manner of GeoTIFF
}

// Offsets into the head of a variable-length record, and its sizes.
const (
	atUser, atID, atSize    = 2, 18, 20
	shortHead, extendedHead = 54, 60
)

// slot returns where the body of the record with a head belongs, or nil.
func (d *description) slot(head []byte) *[]byte {
	switch user, id := text(head[atUser:atID]), le.Uint16(head[atID:]); {
	case user == "LASF_Spec" && id == 4:
		return &d.extraBytes
	case user == "LASF_Projection" && id == 2112:
		return &d.wkt
	case user == "LASF_Projection" && id == 34735:
		return &d.geoKeys
	}
	return nil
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
	if wkt := text(d.wkt); len(wkt) > len("''") { // which some writers put for none
		return wkt
	}
	// A key is four numbers: what it is, where its value is (0 for here), a count and the value.
	const model, geographic, projected, userDefined = 1024, 2048, 3072, 32767
	keys := map[uint16]uint16{}
	for key := range slices.Chunk(d.geoKeys, 8) {
		if len(key) == 8 && le.Uint16(key[2:]) == 0 {
			keys[le.Uint16(key)] = le.Uint16(key[6:])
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
