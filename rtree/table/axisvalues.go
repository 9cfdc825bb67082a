package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree/table/internal/condition"
)

// AxisValues are numbers for the axes of a table: one for each axis in order, or
// for some axes by name. As text they are like 4.35,50.85 or lat=50.85,lon=4.35,
// and a value may be an ISO 8601 time. The zero value gives none.
type AxisValues struct {
	Values []float64
	// Names, unless nil, has a name for each value, as [Table.Axis] takes it.
	Names []string

	times map[int]string // the values that were spelled as times
}

// Given reports whether there are any values.
func (v *AxisValues) Given() bool { return len(v.Values) > 0 }

// String returns the text that UnmarshalText reads.
func (v *AxisValues) String() string {
	parts := make([]string, len(v.Values))
	for i, x := range v.Values {
		if parts[i] = strconv.FormatFloat(x, 'g', -1, 64); i < len(v.Names) {
			parts[i] = v.Names[i] + "=" + parts[i]
		}
	}
	return strings.Join(parts, ",")
}

// UnmarshalText reads values with commas between them.
func (v *AxisValues) UnmarshalText(text []byte) error {
	*v = AxisValues{times: map[int]string{}}
	for i, part := range strings.Split(string(text), ",") {
		if at := strings.LastIndexByte(part, '='); at >= 0 { // a name may hold one, but a number cannot
			v.Names, part = append(v.Names, strings.TrimSpace(part[:at])), part[at+1:]
		}
		x, err := input.ParseCoordinate(part)
		if err != nil {
			return err
		}
		if v.Values = append(v.Values, x); condition.IsTime(part) {
			v.times[i] = part
		}
	}
	return v.checkNames()
}

func (v *AxisValues) checkNames() error {
	if v.Names != nil && len(v.Names) != len(v.Values) {
		return refuse("name every value, as in lon=4.35,lat=50.85, or none")
	}
	return nil
}

// spread returns a value for each axis, or nil if none is given. It also lists the
// axes that the names leave out, which get otherwise.
func (a *Answer) spread(v *AxisValues, option message.Option, otherwise float64) (values []float64, absent []int, err error) {
	axes := a.schema.Coords
	if err := v.checkNames(); err != nil || !v.Given() {
		return nil, nil, err
	}
	if v.Names == nil && len(v.Values) != len(axes) {
		return nil, nil, refuse("%v has %s, but the index has %s: %s; give them all, or some as name=value", option,
			amount(len(v.Values), "value", "values"), amount(len(axes), "dimension", "dimensions"), strings.Join(a.schema.Names(), ", "))
	}
	values, named := slices.Repeat([]float64{otherwise}, len(axes)), make([]bool, len(axes))
	for i, x := range v.Values {
		axis := i
		if v.Names != nil {
			if axis, err = a.table.Axis(v.Names[i]); err != nil {
				return nil, nil, refuse("%v: %w", option, err)
			}
		}
		if named[axis] {
			return nil, nil, refuse("%v gives %s twice", option, axes[axis].Name)
		}
		if text, isTime := v.times[i]; isTime {
			var doubts []error
			x, doubts = a.where.axis(axis).Time(text, option == optionMax)
			a.warn(doubts...)
		}
		values[axis], named[axis] = x, true
	}
	for axis := range axes {
		if !named[axis] {
			absent = append(absent, axis)
		}
	}
	return values, absent, nil
}
