// Package output writes points as an aligned table, CSV, JSON Lines or GeoJSON.
// Rows are encoded on any number of goroutines, and streamed through one Writer.
package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A Format is a way to write results.
type Format uint8

// The formats.
const (
	CSV Format = iota
	Table
	JSONLines
	GeoJSON
)

// ParseFormat returns the format with a name, or CSV for no name.
func ParseFormat(name string) (Format, error) {
	names := []string{"csv", "table", "jsonl", "geojson"}
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 && name != "" {
		return 0, fmt.Errorf("%w: the format %q is not one of %s", rtree.ErrInvalid, name, strings.Join(names, ", "))
	}
	return Format(max(i, 0)), nil
}

// Options say what to write. Package table documents them for users.
type Options struct {
	Format                  Format
	Query, Distance, Counts bool
	Carried                 []input.Column
	Terminal, Raw           bool
	Warn                    func(message string) // not nil
}
