package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
)

// An axisValues is a flag's numbers or times: one for each axis in order, as in
// 4.35,50.85, or for some axes by name, as in lat=50.85,lon=4.35.
type axisValues struct {
	values []float64 // nil if the flag is not given
	names  []string  // nil if the values are in order
}

func (l *axisValues) given() bool { return l.values != nil }

func (l *axisValues) String() string { return strings.Trim(fmt.Sprint(l.values), "[]") }

func (l *axisValues) UnmarshalText(text []byte) error {
	*l = axisValues{}
	for part := range strings.SplitSeq(string(text), ",") {
		if at := strings.LastIndexByte(part, '='); at >= 0 { // a name may hold one, but a number cannot
			l.names, part = append(l.names, strings.TrimSpace(part[:at])), part[at+1:]
		}
		x, err := input.ParseCoordinate(part)
		if err != nil {
			return err
		}
		l.values = append(l.values, x)
	}
	if l.names != nil && len(l.names) != len(l.values) {
		return errors.New("name every value, as in lon=4.35,lat=50.85, or none")
	}
	return nil
}

// spread returns a value for each axis of the index, or nil if the flag is not
// given. It also lists the axes that the names leave out, which get otherwise.
func (l *axisValues) spread(flag string, ix *openIndex, otherwise float64) (values []float64, absent []int, err error) {
	dims := ix.info.Dims
	if l.names == nil {
		if l.given() && len(l.values) != dims {
			return nil, nil, usagef("%s has %s, but the index has %s: %s; give them all, or some as name=value", flag,
				plural(len(l.values), "value", "values"), plural(dims, "dimension", "dimensions"), strings.Join(ix.schema.Names(), ", "))
		}
		return slices.Clone(l.values), nil, nil
	}
	values, named := slices.Repeat([]float64{otherwise}, dims), make([]bool, dims)
	for i, name := range l.names {
		axis, err := ix.Axis(name)
		if err != nil {
			return nil, nil, usagef("%s: %v", flag, cause(err))
		}
		if named[axis] {
			return nil, nil, usagef("%s gives %s twice", flag, ix.schema.Coords[axis].Name)
		}
		values[axis], named[axis] = l.values[i], true
	}
	for axis := range dims {
		if !named[axis] {
			absent = append(absent, axis)
		}
	}
	return values, absent, nil
}
