package cloud

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hortree/hortree/bulkload/input"
)

// A header is the public header block of LAS 1.4. The older ones end before Waveforms.
type header struct {
	Magic            [4]byte
	Source, Encoding uint16
	Project          [16]byte
	Major, Minor     uint8
	System, Software [32]byte
	Day, Year, Size  uint16
	Start, Records   uint32
	Format           uint8
	Stride           uint16
	OldCount         uint32
	OldReturns       [5]uint32
	Scale, Offset    [3]float64
	Bounds           [3]struct{ High, Low float64 }

	Waveforms, Extended uint64
	ExtendedRecords     uint32
	Count               uint64
	Returns             [15]uint64
}

// The bits of Encoding that are used.
const standardTime, syntheticReturns, usesWKT = 1 << 0, 1 << 3, 1 << 4

// A recordHead starts a variable-length record.
type recordHead struct {
	_        uint16
	User     [16]byte
	ID, Size uint16
	_        [32]byte
}

// The ids of the records that are written.
const idExtraBytes, idWKT, idPROJJSON, idGeoKeys = 4, 2112, 4225, 34735

// A scan is how a LAS file stores its points.
type scan struct {
	header
	records []byte // with their heads, but for that of extra bytes
	extras  map[string]field
}

func (s *scan) addRecord(user string, id uint16, body []byte) {
	head := recordHead{ID: id, Size: uint16(len(body))}
	copy(head.User[:], user)
	s.records, _ = binary.Append(s.records, le, head) // its size is fixed
	s.records, s.Records = append(s.records, body...), s.Records+1
}

// storedScan returns the scan of [input.Schema.LAS], without any waveforms, or nil.
func storedScan(prefix []byte) *scan {
	s := new(scan)
	_, _ = binary.Decode(append(slices.Clone(prefix), make([]byte, binary.Size(s.header))...), le, &s.header) // there are enough bytes
	if string(s.Magic[:]) != "LASF" || s.Format > 10 || int(s.Size) > len(prefix) {
		return nil
	}
	s.Format, s.Records = [...]byte{0, 1, 2, 3, 1, 3, 6, 7, 8, 6, 8}[s.Format], 0
	hasKeys := false
	for rest := prefix[s.Size:]; ; {
		var head recordHead
		n, err := binary.Decode(rest, le, &head)
		if err != nil || int(head.Size) > len(rest)-n {
			break
		}
		if body := rest[n:][:head.Size]; head.ID == idExtraBytes {
			s.extras = extraFields(body)
		} else {
			s.addRecord(text(head.User[:]), head.ID, body)
		}
		rest, hasKeys = rest[n+int(head.Size):], hasKeys || head.ID == idGeoKeys
	}
	if s.Encoding &= standardTime | syntheticReturns | usesWKT; !hasKeys {
		s.Encoding |= usesWKT
	}
	return s
}

func hasCRS(crs input.CRS) bool { return crs != "" && crs != input.UnknownCRS }

// newScan returns a scan for points that came from no LAS file, and reports
// whether it could take their coordinate reference system. The newer point
// formats need that in words, so a bare code makes for an older one.
func newScan(schema *input.Schema, hasColour bool) (_ *scan, hasRoom bool) {
	s := &scan{header: header{Format: 6, Encoding: usesWKT}}
	crs, place := schema.CRS, schema.Place()
	if crs.IsWGS84() && hasCRS(crs) || crs == "" && place.Degrees && !place.Sky {
		crs = "EPSG:4326"
	}
	code, err := strconv.ParseUint(strings.TrimPrefix(crs.Code(), "EPSG:"), 10, 15)
	switch isJSON, fits := strings.HasPrefix(string(crs), "{"), len(crs) < math.MaxUint16; {
	case !isJSON && strings.Contains(string(crs), "[") && fits:
		s.addRecord("LASF_Projection", idWKT, []byte(crs+"\x00"))
	case err == nil:
		// After a version and a count, each key is what it says, 0, 1 and its value.
		const model, projected, geographic = 1024, 3072, 2048
		keys := []uint16{1, 1, 0, 2, model, 0, 1, 1, projected, 0, 1, uint16(code)}
		if place.Degrees {
			keys[7], keys[8] = 2, geographic
		}
		body, _ := binary.Append(nil, le, keys)
		s.addRecord("LASF_Projection", idGeoKeys, body)
		s.Format, s.Encoding = 1, 0
	case isJSON && fits:
		s.addRecord("PDAL", idPROJJSON, []byte(crs+"\x00"))
	}
	if hasColour {
		s.Format = map[byte]byte{1: 3, 6: 7}[s.Format]
	}
	return s, s.Records > 0 || !hasCRS(crs)
}

// head returns all that comes before the points.
func (s *scan) head() []byte {
	h := s.header
	now := time.Now().UTC()
	h.Magic, h.Major, h.Minor, h.Day, h.Year = [4]byte([]byte("LASF")), 1, 4, uint16(now.YearDay()), uint16(now.Year())
	h.System, h.Software = [32]byte{}, [32]byte{}
	copy(h.System[:], "EXTRACTION")
	copy(h.Software[:], "hortree")
	h.Size = uint16(binary.Size(h))
	h.Start = uint32(h.Size) + uint32(len(s.records))
	h.Waveforms, h.Extended, h.ExtendedRecords, h.OldCount, h.OldReturns = 0, 0, 0, 0, [5]uint32{}
	if h.Format < 6 && h.Count <= math.MaxUint32 {
		h.OldCount = uint32(h.Count)
		for i := range h.OldReturns {
			h.OldReturns[i] = uint32(h.Returns[i])
		}
	}
	out, _ := binary.Append(nil, le, &h)
	return append(out, s.records...)
}
