package main

import (
	"fmt"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
)

// A coordinateList is a flag's numbers or times, with commas between them. It
// is nil if the flag is not given.
type coordinateList []float64

func (l *coordinateList) String() string { return strings.Trim(fmt.Sprint([]float64(*l)), "[]") }

func (l *coordinateList) UnmarshalText(text []byte) error {
	*l = nil
	for part := range strings.SplitSeq(string(text), ",") {
		x, err := input.ParseCoordinate(part)
		if err != nil {
			return err
		}
		*l = append(*l, x)
	}
	return nil
}

// fits returns a usage error unless the list has a value for each axis.
func (l *coordinateList) fits(flag string, s *schema.Schema) error {
	if len(*l) == len(s.Coords) {
		return nil
	}
	return usagef("%s has %s, but the index has %s: %s", flag, plural(len(*l), "value", "values"),
		plural(len(s.Coords), "dimension", "dimensions"), strings.Join(s.Names(), ", "))
}
