package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/output"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

func newWindowCommand() *cobra.Command {
	var window windowFlags
	cmd := &cobra.Command{
		Use:   "window INDEX (--min ... --max ... | --where ... | --queries FILE)",
		Short: "Find the points in a box",
		Long: `Find the points in a box, which is closed on every side, in the order of the
curve. A bound is a number, inf, -inf, or an ISO 8601 date or time.`,
		Example: `  rtq window cities.rtq --min -10,35 --max 5,45
  rtq window quakes.rtq --where mag=5.. --where lon=-120..-115
  rtq window cities.rtq --where lon=170..-170 --wrap --count`,
	}
	window.register(cmd)
	makeQueryCommand(cmd, &window, "--min and --max, --where")
	return cmd
}

// windowFlags describe a box.
type windowFlags struct {
	min, max coordinateList
	where    []string
	wrap     bool
}

func (f *windowFlags) register(cmd *cobra.Command) {
	textFlag(cmd, &f.min, "min", "the window's least `coordinates`, as a,b,c")
	textFlag(cmd, &f.max, "max", "the window's greatest `coordinates`, as d,e,f")
	cmd.Flags().StringArrayVar(&f.where, "where", nil, "bound one axis, as `name=low..high`, name=low.., name=..high or name=value; repeatable")
	cmd.Flags().BoolVar(&f.wrap, "wrap", false, "let a range whose min is above its max wrap round, as for longitudes")
	complete(cmd, "where")
}

func (f *windowFlags) given() bool { return f.min != nil || f.max != nil || f.where != nil }

func (f *windowFlags) spec(*cobra.Command, *openIndex) (search.Spec, error) {
	return search.Spec{Window: true, Wrap: f.wrap, Limit: rtree.Unlimited}, nil
}

func (f *windowFlags) row(s *schema.Schema) ([]float64, error) {
	switch {
	case f.where != nil && (f.min != nil || f.max != nil):
		return nil, usagef("give either --where, or --min and --max")
	case f.where != nil:
		return whereRow(f.where, s)
	case f.min == nil || f.max == nil:
		return nil, usagef("--min and --max go together; --where can bound one side alone")
	}
	if err := f.min.fits("--min", s); err != nil {
		return nil, err
	}
	return append(f.min, f.max...), f.max.fits("--max", s)
}

func (f *windowFlags) check(row []float64, s *schema.Schema) error {
	for axis, c := range s.Coords {
		if low, high := row[axis], row[len(s.Coords)+axis]; low > high && !f.wrap {
			return fmt.Errorf("the min of %s, %s, is above its max, %s; --wrap makes such a range wrap round",
				c.Name, output.AppendCoordinate(nil, c.Kind, low), output.AppendCoordinate(nil, c.Kind, high))
		}
	}
	return nil
}

// whereRow returns all the minima and then all the maxima that clauses give.
func whereRow(clauses []string, s *schema.Schema) ([]float64, error) {
	box := s.Everywhere()
	row := append(box.Min, box.Max...)
	for _, clause := range clauses {
		if err := applyWhere(row, clause, s); err != nil {
			return nil, usagef("--where %s: %v", clause, err)
		}
	}
	return row, nil
}

func applyWhere(row []float64, clause string, s *schema.Schema) error {
	at := strings.LastIndexByte(clause, '=') // a name may hold one, but a number cannot
	if at < 0 || strings.Trim(clause[at+1:], ". ") == "" || strings.Contains(clause, "...") {
		return usagef("want name=low..high, name=low.., name=..high or name=value")
	}
	axis, err := s.Axis(clause[:at])
	if err != nil {
		return err
	}
	low, high, isRange := strings.Cut(clause[at+1:], "..")
	if !isRange {
		high = low
	}
	for side, text := range []string{low, high} {
		bound := &row[side*len(s.Coords)+axis]
		if text == "" {
			continue
		}
		if !math.IsInf(*bound, 2*side-1) {
			return usagef("%s already has that bound", s.Coords[axis].Name)
		}
		if *bound, err = input.ParseCoordinate(text); err != nil {
			return err
		}
	}
	return nil
}
