package export

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// A survey is what a pass over the rows shows of one column.
type survey struct {
	*output.Column
	// types are those that have held every value so far. The first is chosen.
	types    []columnType
	optional bool
	// misfits is the number of values that no type holds, and example is the first.
	misfits int64
	example string
	// rounded is the first whole number that a DOUBLE changes.
	rounded    string
	geometries geometryCensus
}

// surveyColumns finds the first type that loses nothing, for each column.
func surveyColumns(s *output.Sheet) ([]survey, error) {
	surveys := make([]survey, len(s.Columns))
	for i := range surveys {
		c := &s.Columns[i]
		surveys[i] = survey{
			Column: c, types: slices.Clone(typesOf(s, c)), optional: c.Source == output.FromKept || c.Source == output.FromCarried,
		}
	}
	isOpen := func(v survey) bool {
		return len(v.types) > 1 || v.Form == output.Geometry || v.Form == output.Spelled && !v.types[0].text
	}
	if s.Export && !slices.ContainsFunc(surveys, isOpen) {
		return surveys, nil
	}
	return surveys, s.Survey(func(cells []output.Cell) error {
		for i := range cells {
			surveys[i].add(&cells[i], s.Typed)
		}
		return nil
	})
}

func (v *survey) add(cell *output.Cell, typed bool) {
	switch {
	case cell.IsNull():
		v.optional = true
		return
	case v.Form == output.Geometry:
		v.geometries.add(cell)
		return
	}
	if typed && v.Type.Kind == input.Number && v.rounded == "" && isRounded(v.Type, cell.Value) {
		v.rounded = fmt.Sprintf("%.40q", cell.Text)
	}
	// With no early end, since a later type may fail where the first does not.
	kept := 0
	for i := range v.types {
		if _, fits := v.types[i].convert(cell); fits {
			if kept != i {
				v.types[kept] = v.types[i]
			}
			kept++
		}
	}
	if kept > 0 {
		v.types = v.types[:kept]
	} else if !typed || !input.IsMissing(cell.Value) {
		if v.misfits++; v.misfits == 1 {
			v.example = fmt.Sprintf("%.40q", cell.Text)
		}
	}
}

func isRounded(t input.Type, v input.Value) bool {
	if len(v.Text) < 16 { // 2^53 has so many digits
		return false
	}
	if n, ok := t.Int(v); ok {
		_, accuracy := new(big.Float).SetInt64(n).Float64()
		return accuracy != big.Exact
	}
	return v.Kind == input.Integer
}

// report warns of whatever a user would not expect of the chosen type.
func (v *survey) report(s *output.Sheet) {
	chosen, kind := v.types[0], v.Type.Kind
	switch {
	case chosen.nanos:
		s.Warnf("%s has timestamps in nanoseconds, which Spark cannot read; %v cuts them to microseconds", v.Name, output.OptionMicroseconds)
	case v.Form == output.Float && v.Kind == input.Time && chosen.node == doubleNode:
		s.Warnf("%s is written as Unix seconds, since no Parquet timestamp holds all its values exactly", v.Name)
	case !chosen.text:
	case s.Typed && v.Type.Err() != nil:
		s.Warnf("%s is written as text: %w", v.Name, v.Type.Err())
	case s.Typed && kind == input.Integer:
		s.Warnf("%s is written as text, since its whole numbers do not fit in 64 bits", v.Name)
	}
	if v.misfits > 0 {
		s.Warnf("%s has %s that its type, %v, cannot hold, such as %s; Parquet has null there, unless %v is false",
			v.Name, output.Plural(v.misfits, "value"), kind, v.example, output.OptionTyped)
	}
	if v.rounded != "" && !chosen.text {
		s.Warnf("%s has fractions, so it is a DOUBLE, which rounds whole numbers such as %s, unless %v is false", v.Name, v.rounded, output.OptionTyped)
	}
	if doubt := v.Type.Doubt(); doubt != nil && s.Typed && !chosen.text {
		s.Warnf("%s: %w", v.Name, doubt)
	}
}

// reportUntyped names the columns that are written as text only to keep their spelling.
func reportUntyped(s *output.Sheet, surveys []survey) {
	var names []string
	for _, v := range surveys {
		if !s.Typed && v.types[0].text && (holdsNumbers(v.Type.Kind) && !v.Type.Wide || v.Type.Kind == input.Bool) {
			names = append(names, v.Name)
		}
	}
	if names != nil {
		s.Warnf("written as text, to keep the spelling: %s; %v writes numbers and times as such", strings.Join(names, ", "), output.OptionTyped)
	}
}
