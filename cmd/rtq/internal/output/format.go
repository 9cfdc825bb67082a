// Package output writes points as an aligned table, CSV, JSON Lines or GeoJSON.
// Rows are encoded on any number of goroutines, and streamed through one Writer.
package output

import (
	"fmt"
	"slices"
	"strings"
)

// A Format is a way to write results.
type Format uint8

// The formats.
const (
	CSV Format = iota
	Table
	JSONLines
	GeoJSON
	None
)

// Formats returns the name of each format.
func Formats() []string { return []string{"csv", "table", "jsonl", "geojson", "none"} }

// ParseFormat returns the format with one of the names of [Formats].
func ParseFormat(name string) (Format, error) {
	i := slices.Index(Formats(), strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("the format %q is not one of %s", name, strings.Join(Formats(), ", "))
	}
	return Format(i), nil
}

// Options say what to write.
type Options struct {
	Format Format
	// Query and Distance add those columns, first and last.
	Query, Distance bool
	// Terminal says that the output is shown as it is, so that even CSV must
	// hold no control characters.
	Terminal bool
	// Raw writes text in CSV byte for byte, whatever a spreadsheet or a
	// terminal would make of it.
	Raw bool
}
