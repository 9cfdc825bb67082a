// Package layer chooses among the tables that one file holds: the layers of a
// GeoPackage, the sheets of a workbook, the members of an archive.
package layer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A Rank says how likely it is that a layer is the one that a user means.
type Rank uint8

// The ranks.
const (
	Unlikely Rank = iota // empty, hidden, or no data at all
	Possible
	Likely
)

// A Layer is one of the tables of a file.
type Layer struct {
	Name string
	Rank Rank
}

// Choose returns the layer called want, in any letter case if none is called
// just that. If want is empty it returns the one that ranks above all others,
// with a note in f if another is possible.
func Choose(f *stream.File, layers []Layer, want string) (int, error) {
	if len(layers) == 0 {
		return 0, table.ErrEmpty
	}
	if want != "" {
		if i := Find(layers, want); i >= 0 {
			return i, nil
		}
		return 0, table.Usagef("%v %q: there is no such layer; there are %s", option.Layer, want, list(layers))
	}
	possible := slices.DeleteFunc(slices.Clone(layers), func(l Layer) bool { return l.Rank == Unlikely })
	i := Plain(layers)
	switch {
	case i < 0 && len(possible) == 0:
		possible = layers
		fallthrough
	case i < 0:
		return 0, table.Usagef("there are several layers: %s; choose one with %v", list(possible), option.Layer)
	case len(possible) > 1:
		f.Note("the layer %q is read; %v chooses among %s", layers[i].Name, option.Layer, list(possible))
	}
	return i, nil
}

// Plain returns the layer that ranks above all others, or -1.
func Plain(layers []Layer) int {
	best, isTied := 0, false
	for i := 1; i < len(layers); i++ {
		if layers[i].Rank >= layers[best].Rank {
			best, isTied = i, layers[i].Rank == layers[best].Rank
		}
	}
	if isTied || len(layers) == 0 {
		return -1
	}
	return best
}

// Find returns the layer called want, or -1.
func Find(layers []Layer, want string) int {
	if i := slices.IndexFunc(layers, func(l Layer) bool { return l.Name == want }); i >= 0 {
		return i
	}
	return slices.IndexFunc(layers, func(l Layer) bool { return strings.EqualFold(l.Name, want) })
}

// list quotes the names of the first layers.
func list(layers []Layer) string {
	const most = 50
	var names []string
	for _, l := range layers[:min(most, len(layers))] {
		names = append(names, fmt.Sprintf("%.200q", l.Name))
	}
	if len(layers) > most {
		names = append(names, fmt.Sprintf("and %d more", len(layers)-most))
	}
	return strings.Join(names, ", ")
}
