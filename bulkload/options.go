package bulkload

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// Options describe the index to build. The zero value is a good default.
type Options struct {
	Holds    storage.Holds
	Dims     int      // the number of axes; default: that of Columns, or else that of the first point
	Columns  []string // optional names of the axes
	Metadata []byte   // the caller's own
	NextID   uint64   // the least value for [storage.Header.NextID], which is above every id
	LeafSize int      // default: as many points as fill a block
	Sketch   Sketch
	// Describe, if set, is called once after the last point, and overrides Metadata.
	Describe func() (Description, error)

	// These matter only to Sort and Rebuild.
	Curve  curve.Kind
	Scale  curve.Scale
	Memory int64 // in bytes, from 1 MiB; default 256 MiB

	// Progress, if set, is called often, on the caller's goroutine.
	Progress func(Progress)
}

// A Description is what is said of an index once its points have been read.
type Description struct {
	Metadata []byte
	Required bool // see [storage.Header.MetadataRequired]
	// Unnamed says that the Columns were made up, as x, y and z are for a file that
	// has no header. An automatic scale then takes no hint from them.
	Unnamed bool
}

// describe completes the header after the last point.
func (o *Options) describe(h *storage.Header) (d Description, err error) {
	if o.Describe == nil {
		return d, nil
	}
	if d, err = o.Describe(); err != nil {
		return d, err
	}
	h.Metadata, h.MetadataRequired = d.Metadata, d.Required
	return d, h.Validate()
}

// The default and the least memory budget, in bytes.
const (
	DefaultMemory = 256 << 20
	MinMemory     = 1 << 20
)

func (o *Options) budget() int64 { return cmp.Or(o.Memory, DefaultMemory) }

// arenaWords returns how much of the budget holds records. The rest is for the
// batches, the file's buffers and the caller's reader.
func (o *Options) arenaWords() (int, error) {
	budget := o.budget()
	if budget < MinMemory {
		return 0, fmt.Errorf("%w: a memory budget of %d bytes, but the least is 1 MiB", storage.ErrInvalid, budget)
	}
	return int(min(max(budget*2/5, budget-(40<<20))/8, 1<<offsetBits)), nil
}

// axes returns the number of axes, or 0 if the first point is to tell.
func (o *Options) axes() int {
	if axes := cmp.Or(o.Dims, len(o.Columns)); axes != 0 || o.Holds != storage.HoldsShapes {
		return axes
	}
	return 2
}

// header returns the header for records of dims coordinates, unless the options
// say otherwise.
func (o *Options) header(dims int) (*storage.Header, error) {
	if axes := o.axes(); axes != 0 && o.Holds == storage.HoldsPoints {
		dims = axes
	} else if axes != 0 {
		dims = 2 * axes
	}
	h := &storage.Header{Holds: o.Holds, Dims: dims, LeafSize: o.LeafSize, Columns: o.Columns, Metadata: o.Metadata, NextID: o.NextID}
	if h.LeafSize == 0 && dims > 0 {
		h.LeafSize = storage.DefaultLeafSize(dims)
	}
	h.Sketches = o.Sketch == SketchOn || o.Sketch == SketchAuto && dims >= autoSketchDims
	if o.Sketch > SketchOff {
		return nil, fmt.Errorf("%w: unknown %v", storage.ErrInvalid, o.Sketch)
	}
	return h, h.Validate()
}

// Sketch says whether each leaf has a sketch, which is a coarse copy of its points
// with four bits for each coordinate. From the sketches a query can tell, for
// most leaves that hold no result, that it need not read them.
type Sketch uint8

const (
	// SketchAuto keeps sketches in two or more dimensions.
	SketchAuto Sketch = iota
	// SketchOn always keeps them.
	SketchOn
	// SketchOff never does.
	SketchOff
)

// autoSketchDims is where sketches start to save time as well as block reads.
const autoSketchDims = 2

var sketchNames = []string{"auto", "on", "off"}

// String returns "auto", "on" or "off".
func (s Sketch) String() string {
	if int(s) < len(sketchNames) {
		return sketchNames[s]
	}
	return fmt.Sprintf("Sketch(%d)", uint8(s))
}

// MarshalText returns the same text as String.
func (s Sketch) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts "auto", "on" and "off".
func (s *Sketch) UnmarshalText(text []byte) error {
	i := slices.Index(sketchNames, string(text))
	if i < 0 {
		return fmt.Errorf("%w: sketch setting %q is not auto, on or off", storage.ErrInvalid, text)
	}
	*s = Sketch(i)
	return nil
}
