package cloud

import (
	"context"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/laz"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// The formats of lidar. The last two are made from the first by another program.
var (
	LAS  = &output.Format{Name: "las", Check: checkPosition, Write: writeLAS}
	LAZ  = compressed("laz", false)
	COPC = compressed("copc", true)
)

func compressed(name string, copc bool) *output.Format {
	return &output.Format{
		Name: name,
		Check: func(sheet *output.Sheet) error {
			if _, err := laz.Program(copc); err != nil {
				return err
			}
			return checkPosition(sheet)
		},
		Write: func(ctx context.Context, w io.Writer, sheet *output.Sheet) error {
			if copc && sheet.Rows == 0 {
				return errors.New("there are no points, and COPC cannot be empty; LAS and LAZ can")
			}
			err := laz.Compress(ctx, w, copc, func(las io.Writer) error { return writeLAS(ctx, las, sheet) })
			if program, _ := laz.Program(copc); err == nil {
				sheet.Warnf("%s is written through %s", name, program)
			}
			return err
		},
	}
}

// A lasCloud is a cloud that is stored as a scan.
type lasCloud struct {
	*cloud
	*scan
	standard []field
	isStored bool   // the points came from a LAS file, whose scan this is
	digits   [3]int // after the point, that the positions need
}

func writeLAS(_ context.Context, w io.Writer, sheet *output.Sheet) error {
	c := &lasCloud{scan: storedScan(sheet.Schema.LAS)}
	if c.isStored = c.scan != nil; !c.isStored {
		var hasRoom bool
		hasColour := slices.ContainsFunc(sheet.Columns, func(c output.Column) bool { return isCalled(c.Name, "red") })
		if c.scan, hasRoom = newScan(&sheet.Schema.Schema, hasColour); !hasRoom {
			sheet.Warnf("LAS cannot name the coordinate reference system, %.60q, which is left out", string(sheet.Schema.CRS))
		}
	}
	var size int
	c.standard, size = standardFields(c.Format)
	if err := c.surveyScan(sheet); err != nil {
		return err
	}
	blank, err := c.layOut(size)
	if err != nil {
		return err
	}
	for axis := range 3 {
		if err := c.fitGrid(axis); err != nil {
			return err
		}
	}
	moved := 0.0
	err = c.writeRecords(w, c.head(), blank, func(record []byte, p [3]float64) {
		for axis, x := range p {
			n := c.steps(axis, x)
			le.PutUint32(record[4*axis:], uint32(int32(n)))
			if off := math.Abs(c.at(axis, n) - x); off > max(1e-3*math.Abs(c.Scale[axis]), 1e-15*math.Abs(x)) {
				moved = max(moved, off)
			}
		}
	})
	if moved > 0 && err == nil {
		sheet.Warnf("LAS holds positions on a grid, of steps %v, which moves some by up to %.2g", c.Scale, moved)
	}
	return err
}

// surveyScan gives each attribute its field, and counts the points.
func (c *lasCloud) surveyScan(sheet *output.Sheet) (err error) {
	const mostDigits = 15
	free := slices.Clone(c.standard)
	c.cloud, err = newCloud(sheet, func(name string) (fields []field) {
		if i := slices.IndexFunc(free, func(f field) bool { return isCalled(name, f.standard) }); i >= 0 {
			fields = append(fields, free[i])
			free = slices.Delete(free, i, i+1)
		}
		if f, ok := c.extras[name]; ok {
			fields = append(fields, f)
		}
		return append(fields, plainFields(i32, i64, u64)...)
	})
	if err != nil {
		return err
	}
	returns := slices.IndexFunc(sheet.Columns, func(c output.Column) bool { return isCalled(c.Name, "return_number") })
	c.Returns = [15]uint64{}
	c.Count, err = c.survey(func(p [3]float64, cells []output.Cell) {
		for axis, x := range p {
			for d := &c.digits[axis]; *d < mostDigits && math.Round(x*math.Pow10(*d))/math.Pow10(*d) != x; {
				*d++
			}
		}
		if returns >= 0 {
			if n := valueOf(&sheet.Columns[returns], &cells[returns]).whole - 1; n < 15 {
				c.Returns[n]++
			}
		}
	})
	return err
}

// layOut puts the attributes without a standard field after those, which take
// size bytes. It returns a record of defaults, and warns of what the scan has lost.
func (c *lasCloud) layOut(size int) (blank []byte, _ error) {
	var descriptors []byte
	filled := map[string]bool{}
	for i, name := range c.names(nameSize - 4) { // with room for a suffix
		a := &c.attributes[i]
		f := &a.fields[0]
		if filled[f.standard] = true; f.standard != "" {
			continue
		}
		if f.descriptor == nil && slices.ContainsFunc(c.standard, func(f field) bool { return isCalled(name, f.standard) }) {
			name += "_2"
			c.Warnf("the values of %q do not fit LAS's own field, so they are written as %q", a.given, name)
		}
		descriptors, filled[a.given] = append(descriptors, f.describe(name)...), true
		f.offset, size = size, size+f.kind.size()
	}
	if len(descriptors) > math.MaxUint16 {
		return nil, output.Invalidf("LAS holds up to %d columns of its own; choose fewer with %v", math.MaxUint16/descriptorSize, output.OptionSelect)
	} else if len(descriptors) > 0 {
		c.addRecord("LASF_Spec", idExtraBytes, descriptors)
	}
	c.Stride, blank = uint16(size), make([]byte, size)
	var lost []string
	for _, f := range c.standard {
		if filled[f.standard] {
			continue
		}
		// Every point is some return, so 0 will not do.
		if lost = append(lost, f.standard); f.standard == "return_number" {
			c.Returns = [15]uint64{c.Count}
		}
		if strings.Contains(f.standard, "return") {
			f.put(blank, 1)
		}
	}
	lost = append(lost, slices.DeleteFunc(slices.Sorted(maps.Keys(c.extras)), func(name string) bool { return filled[name] })...)
	if c.isStored && len(lost) > 0 && len(c.Select) == 0 {
		c.Warnf("the index did not keep the scan's %s, so the output lacks them; to have them, build it with %v all", strings.Join(lost, ", "), optionKeep)
	}
	return blank, nil
}

func (c *lasCloud) steps(axis int, x float64) float64 {
	return math.Round((x - c.Offset[axis]) / c.Scale[axis])
}

func (c *lasCloud) at(axis int, steps float64) float64 {
	return float64(steps*c.Scale[axis]) + c.Offset[axis] // the conversion forbids a fused multiply-add
}

// fitGrid keeps the scan's scale and offset if 32 bits then reach every point.
// Otherwise it takes the power of ten that the points need, or the finest that reaches.
func (c *lasCloud) fitGrid(axis int) error {
	low, high := c.low[axis], c.high[axis]
	reaches := func() bool { return max(math.Abs(c.steps(axis, low)), math.Abs(c.steps(axis, high))) <= math.MaxInt32 }
	if !c.isStored || !reaches() {
		c.Offset[axis] = math.Round(low/2 + high/2)
		digits := c.digits[axis]
		for c.Scale[axis] = math.Pow10(-digits); !reaches() && digits > -308; digits-- {
			c.Scale[axis] = math.Pow10(1 - digits)
		}
		if !reaches() {
			return output.Invalidf("the positions lie too far apart for LAS")
		} else if c.isStored {
			c.Warnf("some points lie out of reach of the scan's scale and offset, so %c gets others", "xyz"[axis])
		}
	}
	c.Bounds[axis].Low, c.Bounds[axis].High = c.at(axis, c.steps(axis, low)), c.at(axis, c.steps(axis, high))
	return nil
}
