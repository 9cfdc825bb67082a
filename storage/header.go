package storage

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/hortree/hortree/storage/internal/pages"
)

const (
	// FormatVersion is the format of an index of points that was built, or closed
	// after its commits. See [Snapshot.FormatVersion] for that of a given file.
	FormatVersion = 1
	// loggedVersion is the format of a file that has a log.
	loggedVersion = 2
	// featuredVersion is the format of a file that has any of the features.
	featuredVersion = 3
	// MaxLeafSize is the most points a leaf can hold.
	MaxLeafSize = 16384

	// maxDescription limits the column names and metadata together.
	maxDescription = 1 << 20
	// blockSize is the largest value of which two fill a two-page bbolt node.
	blockSize = 4064
)

// DefaultLeafSize returns how many points fill one 4 KiB block.
func DefaultLeafSize(dims int) int { return blockSize / leafBytes(dims, 1) }

// A Header describes an index as a whole.
type Header struct {
	Holds    Holds
	Dims     int      // the coordinates of a record; see also Axes
	LeafSize int      // the most points in a leaf
	Sketches bool     // whether every leaf has a sketch
	Columns  []string // one name for each axis, or none
	Metadata []byte   // the application's own
	Order    []byte   // how the points are sorted; empty if they are not
	Fitted   int64    // how many points there were when Order was chosen
	NextID   uint64   // above every id ever stored, unless that was the largest uint64

	// MetadataRequired says that a program would misread the records unless it knew
	// what Metadata means. It makes the file format 3, which older programs refuse.
	MetadataRequired bool
}

// The features are what a reader must know of in order to open a file of format 3.
const (
	boxesFeature = 1 << iota
	shapesFeature
	metadataFeature
	knownFeatures = 1<<iota - 1
)

func (h *Header) features() uint64 {
	features := [...]uint64{HoldsBoxes: boxesFeature, HoldsShapes: boxesFeature | shapesFeature}[h.Holds]
	if h.MetadataRequired {
		features |= metadataFeature
	}
	return features
}

func (h *Header) setFeatures(features uint64) {
	switch h.MetadataRequired = features&metadataFeature != 0; {
	case features&shapesFeature != 0:
		h.Holds = HoldsShapes
	case features&boxesFeature != 0:
		h.Holds = HoldsBoxes
	}
}

// Validate returns an [ErrInvalid] unless h can be stored.
func (h *Header) Validate() error {
	description := len(h.Metadata)
	for _, name := range h.Columns {
		description += len(name)
	}
	switch {
	case h.Holds > HoldsShapes:
		return fmt.Errorf("%w: unknown %v", ErrInvalid, h.Holds)
	case h.Holds != HoldsPoints && h.Dims%2 != 0:
		return fmt.Errorf("%w: %d coordinates, but a box has a minimum and a maximum for each axis", ErrInvalid, h.Dims)
	case h.Holds == HoldsShapes && h.Axes() != 2:
		return fmt.Errorf("%w: %d dimensions, but an index of shapes has 2", ErrInvalid, h.Axes())
	case h.Holds == HoldsBoxes && (h.Dims < 1 || h.Dims > MaxDims):
		return fmt.Errorf("%w: %d dimensions, but an index of boxes has 1 to %d", ErrInvalid, h.Axes(), MaxDims/2)
	case h.Dims < 1 || h.Dims > MaxDims:
		return fmt.Errorf("%w: %d dimensions, but an index has 1 to %d", ErrInvalid, h.Dims, MaxDims)
	case h.LeafSize < 1 || h.LeafSize > MaxLeafSize:
		return fmt.Errorf("%w: leaf size %d, but a leaf holds 1 to %d points", ErrInvalid, h.LeafSize, MaxLeafSize)
	case len(h.Columns) != 0 && len(h.Columns) != h.Axes():
		return fmt.Errorf("%w: %d column names for %d dimensions", ErrInvalid, len(h.Columns), h.Axes())
	case description > maxDescription:
		return fmt.Errorf("%w: %d bytes of column names and metadata, and the limit is %d", ErrInvalid, description, maxDescription)
	}
	return nil
}

// Reserve raises NextID above id, or to id if no uint64 is larger.
func (h *Header) Reserve(id uint64) { h.NextID = max(h.NextID, min(id, math.MaxUint64-1)+1) }

// A root is the Header and the way into the rest of the file:
//
//	 0  "hortree\0"
//	 8  version u32   | checksum u32, of the value from byte 16
//	16  commit u64    | next id u64 | fitted u64
//	40  dims u32      | leaf size u32 | sketches u32
//	52  slots u32     | first leaf u32 | summary checksum u32
//	64  in format 3: features u64 | next large payload u64 | their bytes u64
//	    order, metadata, then each column name, as length u32 | bytes
//	    length 0xFFFFFFFF | padding
//	    in formats 2 and 3: the log's size u64 | its salt u64
type root struct {
	Header
	commit     uint64 // the bbolt transaction that wrote it
	slots      uint32 // leaf ids are below this
	first      uint32
	summarySum uint32 // the sum of the summary chunks' checksums
	logSize    int    // 0 if there is no log
	salt       uint64 // a random number that starts each of the log's records
	nextLarge  uint32 // the numbers of large payloads are below this
	largeBytes int64  // the size of all those
}

func (r *root) version() int {
	switch {
	case r.features() != 0:
		return featuredVersion
	case r.logSize > 0:
		return loggedVersion
	}
	return FormatVersion
}

// valueSize returns the size of one of a leaf's values: 0 if it has none.
func (h *Header) valueSize(k kind, ref *Ref) int {
	switch {
	case k == leafKind:
		return leafBytes(h.Dims, int(ref.Count))
	case k == payloadKind:
		return int(ref.payloadSize)
	case h.Sketches:
		return sketchBytes(h.Dims, int(ref.Count))
	}
	return 0
}

const (
	rootFixedSize = 64
	featuresSize  = 24
	endOfFields   = math.MaxUint32
)

var errMalformed = errors.New("malformed")

func (r *root) encode() []byte {
	b := le.AppendUint64([]byte(pages.Bucket), uint64(r.version()))
	for _, field := range []uint64{r.commit, r.NextID, uint64(r.Fitted)} {
		b = le.AppendUint64(b, field)
	}
	var sketches uint32
	if r.Sketches {
		sketches = 1
	}
	for _, field := range []uint32{uint32(r.Dims), uint32(r.LeafSize), sketches, r.slots, r.first, r.summarySum} {
		b = le.AppendUint32(b, field)
	}
	if r.version() == featuredVersion {
		for _, field := range []uint64{r.features(), uint64(r.nextLarge), uint64(r.largeBytes)} {
			b = le.AppendUint64(b, field)
		}
	}
	for _, field := range append([]string{string(r.Order), string(r.Metadata)}, r.Columns...) {
		b = append(le.AppendUint32(b, uint32(len(field))), field...)
	}
	b = pad(le.AppendUint32(b, endOfFields))
	if r.version() >= loggedVersion {
		b = le.AppendUint64(le.AppendUint64(b, uint64(r.logSize)), r.salt)
	}
	le.PutUint32(b[12:], headerKind.key(0).checksum(b[16:]))
	return b
}

// decodeRoot returns an [ErrVersion], or else says what is wrong with b.
func decodeRoot(b []byte) (root, error) {
	if len(b) < 16 || !bytes.HasPrefix(b, []byte(pages.Bucket)) {
		return root{}, pages.ErrForeign
	}
	version := le.Uint32(b[8:])
	if version > featuredVersion {
		return root{}, fmt.Errorf("%w: the file has format %d, and this program reads up to %d", ErrVersion, version, featuredVersion)
	} else if version == 0 || len(b) < rootFixedSize {
		return root{}, errMalformed
	}
	if le.Uint32(b[12:]) != headerKind.key(0).checksum(b[16:]) {
		return root{}, errChecksum
	}
	r := root{commit: le.Uint64(b[16:]), slots: le.Uint32(b[52:]), first: le.Uint32(b[56:]), summarySum: le.Uint32(b[60:])}
	r.NextID, r.Fitted = le.Uint64(b[24:]), int64(le.Uint64(b[32:]))
	r.Dims, r.LeafSize, r.Sketches = int(le.Uint32(b[40:])), int(le.Uint32(b[44:])), le.Uint32(b[48:]) != 0
	value, b := b, b[rootFixedSize:]
	if version == featuredVersion {
		if len(b) < featuresSize {
			return root{}, errMalformed
		} else if unknown := le.Uint64(b) &^ knownFeatures; unknown != 0 {
			return root{}, fmt.Errorf("%w: the file has features that this program does not know (%#x)", ErrVersion, unknown)
		}
		r.setFeatures(le.Uint64(b))
		r.nextLarge, r.largeBytes, b = uint32(le.Uint64(b[8:])), int64(le.Uint64(b[16:])), b[featuresSize:]
	}
	for i := 0; len(b) < 4 || le.Uint32(b) != endOfFields; i++ {
		if len(b) < 4 || int64(le.Uint32(b)) > int64(len(b)-4) || i == 2+MaxDims {
			return root{}, errMalformed
		}
		field := b[4:][:le.Uint32(b)]
		b = b[4+len(field):]
		switch i {
		case 0:
			r.Order = append(r.Order, field...)
		case 1:
			r.Metadata = append(r.Metadata, field...)
		default:
			r.Columns = append(r.Columns, string(field))
		}
	}
	if tail := value[len(value)-16:]; version >= loggedVersion {
		r.logSize, r.salt = int(min(le.Uint64(tail), math.MaxInt32)), le.Uint64(tail[8:])
	}
	if r.Validate() != nil || r.Fitted < 0 || r.largeBytes < 0 || !bytes.Equal(r.encode(), value) {
		return root{}, errMalformed
	}
	return r, nil
}
