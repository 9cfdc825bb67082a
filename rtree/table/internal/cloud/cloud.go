package cloud

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

const optionKeep = message.Option("Options.Keep")

// A cloud is a sheet's rows as a position and attributes.
type cloud struct {
	*output.Sheet
	position   []int // the columns of x, y and perhaps z
	attributes []attribute
	low, high  [3]float64
}

// An attribute is a column beside the position.
type attribute struct {
	*output.Column
	at    int    // among the sheet's
	given string // the name that the input had, which may differ from another's only in case
	// fields are those that hold every value so far. The first is used.
	fields []field
	varies bool // some value is not 0
}

func checkPosition(sheet *output.Sheet) error {
	_, err := sheet.Position()
	return err
}

// newCloud gives each attribute the fields that it might have. Ids that only
// number the records are left out, unless they are selected.
func newCloud(sheet *output.Sheet, candidates func(name string) []field) (*cloud, error) {
	position, err := sheet.Position()
	if err != nil {
		return nil, err
	}
	c := &cloud{Sheet: sheet, position: position}
	for i := range sheet.Columns {
		switch column := &sheet.Columns[i]; {
		case slices.Contains(position, i), column.Source == output.FromID && sheet.Schema.ID == "" && len(sheet.Select) == 0:
		case len(c.position) == 2 && column.Source == output.FromKept && strings.EqualFold(column.Name, "z"):
			c.position = append(c.position, i)
		default:
			a := attribute{Column: column, at: i, given: column.Name}
			switch column.Source {
			case output.FromKept:
				a.given = sheet.Schema.Kept[column.Index].Name
			case output.FromID:
				a.given = sheet.Schema.ID
			}
			a.fields = candidates(a.given)
			c.attributes = append(c.attributes, a)
		}
	}
	if len(c.position) == 2 {
		sheet.Warn("no column is a height, so z is written as 0")
	}
	return c, nil
}

// point returns the position in a row. It reports false if the row has none,
// as that of a query without a match.
func (c *cloud) point(cells []output.Cell) (p [3]float64, ok bool, _ error) {
	if cells[c.position[0]].IsNull() {
		return p, false, nil
	}
	for axis, i := range c.position {
		if p[axis], ok = c.Columns[i].Number(&cells[i]); !ok || math.IsNaN(p[axis]*0) {
			return p, false, output.Invalidf("%s needs a number for each z, and the column %s has %q", c.Format.Name, c.Columns[i].Name, cells[i].Text)
		}
	}
	return p, true, nil
}

// survey finds the bounds, leaves out the attributes that no field holds, and
// returns the number of points. It shows each to visit.
func (c *cloud) survey(visit func(p [3]float64, cells []output.Cell)) (count uint64, _ error) {
	err := c.Survey(func(cells []output.Cell) error {
		p, ok, err := c.point(cells)
		if !ok {
			return err
		}
		if count++; count == 1 {
			c.low, c.high = p, p
		}
		for axis, x := range p {
			c.low[axis], c.high[axis] = min(c.low[axis], x), max(c.high[axis], x)
		}
		for i := range c.attributes {
			a := &c.attributes[i]
			v := valueOf(a.Column, &cells[a.at])
			a.varies = a.varies || v.x != 0 || !v.isNumber
			for k := len(a.fields) - 1; k >= 0; k-- {
				if _, fits := a.fields[k].encode(v); !fits {
					a.fields = slices.Delete(a.fields, k, k+1)
				}
			}
		}
		visit(p, cells)
		return nil
	})
	var lost []string
	c.attributes = slices.DeleteFunc(c.attributes, func(a attribute) bool {
		if len(a.fields) == 0 {
			lost = append(lost, strconv.Quote(a.Name))
		}
		return len(a.fields) == 0 || a.Source == output.FromQuery && !a.varies && len(c.Select) == 0
	})
	if len(lost) > 0 && err == nil {
		c.Warnf("%s has no room for the values of %s, which are left out", c.Format.Name, strings.Join(lost, ", "))
	}
	if unplaced := uint64(c.Rows) - count; unplaced > 0 && err == nil {
		c.Warnf("rows without a position are left out: %d", unplaced)
	}
	return count, err
}

// writeRecords writes a head, and for each point a copy of blank with the
// attributes in their fields and the position as place puts it.
func (c *cloud) writeRecords(w io.Writer, head, blank []byte, place func(record []byte, p [3]float64)) error {
	buffered, record := bufio.NewWriterSize(w, 64<<10), make([]byte, len(blank))
	_, _ = buffered.Write(head) // an error comes again
	err := c.Each(func(cells []output.Cell) error {
		p, ok, err := c.point(cells)
		if !ok {
			return err
		}
		copy(record, blank)
		place(record, p)
		for i := range c.attributes {
			a := &c.attributes[i]
			bits, _ := a.fields[0].encode(valueOf(a.Column, &cells[a.at]))
			a.fields[0].put(record, bits)
		}
		_, err = buffered.Write(record)
		return err
	})
	if err != nil {
		return err
	}
	return buffered.Flush()
}

// warnOfPlainFormat says what PLY and XYZ lack.
func (c *cloud) warnOfPlainFormat() {
	if c.Schema.LAS != nil && len(c.Schema.Kept) == 0 {
		c.Warnf("the index did not keep the scan's attributes; to have them, build it with %v all", optionKeep)
	}
	if code := c.Schema.CRS.Code(); hasCRS(c.Schema.CRS) {
		if code == "" {
			code = "which the index has"
		}
		c.Warnf("%s has no room for the coordinate reference system, %s; LAS keeps it", c.Format.Name, code)
	}
}
