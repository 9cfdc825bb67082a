package schema

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
)

// OutputNames returns the names of the coordinates, or of a box's bounds, and
// then those of the kept columns. A shape has only the latter. They are made
// distinct from each other and from the reserved ones by [Distinct].
func (s *Schema) OutputNames(spell func(string) string, reserved ...string) []string {
	var names []string
	if !s.Shapes {
		names = input.Schema{Coords: s.Stored()}.Names()
	}
	return Distinct(append(names, s.KeptNames()...), spell, reserved...)
}

// Distinct changes names, and returns them, so that they differ from each other
// and from the reserved ones even when letter case is ignored, as SQL engines
// do. A name that is taken gets the first free suffix of _2, _3 and so on.
// spell, unless nil, is applied first.
func Distinct(names []string, spell func(string) string, reserved ...string) []string {
	given, taken := map[string]bool{}, map[string]bool{}
	for _, name := range reserved {
		taken[strings.ToLower(name)] = true
	}
	for i := range names {
		if spell != nil {
			names[i] = spell(names[i])
		}
		given[strings.ToLower(names[i])] = true
	}
	for i, base := range names {
		key := strings.ToLower(base)
		for n := 2; taken[key] || n > 2 && given[key]; n++ {
			names[i] = base + "_" + strconv.Itoa(n)
			key = strings.ToLower(names[i])
		}
		taken[key] = true
	}
	return names
}

// ResultNames returns the OutputNames of the result that has the most columns of
// its own.
func (s *Schema) ResultNames() []string {
	reserved := []string{"query", "id", "distance"}
	if s.Shapes {
		reserved = append(reserved, "geometry")
	}
	return s.OutputNames(nil, reserved...)
}

// A Directory finds columns by name, in constant time.
type Directory struct{ exact, folded map[string]int }

// NewDirectory returns the directory of some columns, each of which has a name
// in every list. The earlier list and the earlier column go first.
func NewDirectory(lists ...[]string) *Directory {
	d := &Directory{map[string]int{}, map[string]int{}}
	for _, names := range slices.Backward(lists) {
		for i, name := range slices.Backward(names) {
			d.exact[name], d.folded[strings.ToLower(name)] = i, i
		}
	}
	return d
}

// Find returns the position of a column, in any letter case if need be.
func (d *Directory) Find(name string) (int, bool) {
	i, found := d.exact[name]
	if !found {
		i, found = d.folded[strings.ToLower(strings.TrimSpace(name))]
	}
	return i, found
}
