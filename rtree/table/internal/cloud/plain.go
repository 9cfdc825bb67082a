package cloud

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// The formats without a coordinate reference system.
var (
	// PLY is binary, with the position in doubles.
	PLY = &output.Format{Name: "ply", Check: checkPosition, Write: writePLY}
	// XYZ is text without a header. So it has attributes only if they are selected.
	XYZ = &output.Format{Name: "xyz", Check: checkPosition, Write: writeXYZ}
)

var plyTypes = map[kind]string{u8: "uchar", u16: "ushort", i32: "int", u32: "uint", f64: "double"}

func writePLY(_ context.Context, w io.Writer, sheet *output.Sheet) error {
	c, err := newCloud(sheet, func(string) []field { return plainFields(u8, u16, i32, u32) })
	if err != nil {
		return err
	}
	c.warnOfPlainFormat()
	count, err := c.survey(func([3]float64, []output.Cell) {})
	if err != nil {
		return err
	}
	head := fmt.Appendf(nil, "ply\nformat binary_little_endian 1.0\nelement vertex %d\nproperty double x\nproperty double y\nproperty double z\n", count)
	size := 3 * 8
	for i, name := range c.names(math.MaxInt) {
		f := &c.attributes[i].fields[0]
		head = fmt.Appendf(head, "property %s %s\n", plyTypes[f.kind], name)
		f.offset, size = size, size+f.kind.size()
	}
	return c.writeRecords(w, append(head, "end_header\n"...), make([]byte, size), func(record []byte, p [3]float64) {
		for axis, x := range p {
			le.PutUint64(record[8*axis:], math.Float64bits(x))
		}
	})
}

// names returns the names of the attributes as distinct words in ASCII, of about most bytes at most.
func (c *cloud) names(most int) []string {
	names := make([]string, len(c.attributes))
	for i, a := range c.attributes {
		names[i] = a.Name
	}
	return schema.Distinct(names, func(name string) string {
		name = strings.Map(func(r rune) rune {
			if r <= ' ' || r > '~' {
				return '_'
			}
			return r
		}, name)
		return name[:min(most, len(name))]
	}, "x", "y", "z")
}

func writeXYZ(_ context.Context, w io.Writer, sheet *output.Sheet) error {
	c, err := newCloud(sheet, func(string) []field { return plainFields(i64, u64) })
	if err != nil {
		return err
	}
	if c.warnOfPlainFormat(); len(sheet.Select) == 0 {
		if len(sheet.Schema.Kept)+len(sheet.Schema.Coords) > len(c.position) {
			c.Warnf("xyz gets only the position; %v adds other columns of numbers", output.OptionSelect)
		}
		c.attributes = nil
	}
	if _, err := c.survey(func([3]float64, []output.Cell) {}); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	err = c.Each(func(cells []output.Cell) error {
		p, ok, err := c.point(cells)
		if !ok {
			return err
		}
		line := buffered.AvailableBuffer()
		for _, x := range p {
			line = append(output.AppendNumber(line, x), ' ')
		}
		for _, a := range c.attributes {
			switch v := valueOf(a.Column, &cells[a.at]); {
			case v.isNull:
				line = append(line, "nan"...)
			case v.isWhole && v.x < 0:
				line = strconv.AppendInt(line, int64(v.whole), 10)
			case v.isWhole:
				line = strconv.AppendUint(line, v.whole, 10)
			default:
				line = output.AppendNumber(line, v.x)
			}
			line = append(line, ' ')
		}
		line[len(line)-1] = '\n'
		_, err = buffered.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return buffered.Flush()
}
