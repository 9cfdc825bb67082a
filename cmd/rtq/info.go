package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table"
)

func newInfoCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "info INDEX",
		Short:   "Describe an index",
		Long:    "Describe an index: its records, columns, bounds, layout and size. No leaf is read.",
		Example: "  rtq info cities.rtq\n  rtq info cities.rtq --json",
		Args:    indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forReading, func(ix *openIndex) (err error) {
				// Scripts may rely on the number of each line, and on how the JSON ends.
				version := factList{countFact("format_version", ix.info.FormatVersion)}
				text := slices.Concat(factsOf(ix), version, placeFacts(ix), rowFacts(ix)).text()
				if asJSON {
					text = slices.Concat(factsOf(ix), rowFacts(ix), placeFacts(ix), version).json()
				}
				_, err = cmd.OutOrStdout().Write(text)
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// A fact is one named thing about an index, as people and as programs read it.
type fact struct{ name, text, json string }

type factList []fact

func factsOf(ix *openIndex) factList {
	info, s := &ix.info, ix.schema
	var curve, scale string
	var times []string
	nextID := fact{name: "next_id"}
	if !s.TextIDs {
		nextID = countFact(nextID.name, info.NextID)
	}
	if info.Ordered {
		curve, scale = info.Curve.String(), info.Scale.String()
	}
	for _, c := range s.Coords {
		if c.Kind == input.Time {
			times = append(times, c.Name)
		}
	}
	return factList{
		countFact("points", info.Points),
		countFact("dims", info.Dims),
		namesFact("columns", s.Names()),
		namesFact("time_columns", times),
		namesFact("kept", input.Schema{Coords: s.Kept}.Names()),
		numbersFact("min", info.Min, s.Coords),
		numbersFact("max", info.Max, s.Coords),
		nextID,
		wordFact("curve", curve),
		wordFact("scale", scale),
		numbersFact("units", info.Scale.Units, make([]input.Column, info.Dims)),
		countFact("leaf_size", info.LeafSize),
		countFact("leaves", info.Leaves),
		sizeFact("file_bytes", info.FileBytes),
		sizeFact("sketch_bytes", info.SketchBytes),
		sizeFact("payload_bytes", info.PayloadBytes),
	}
}

// placeFacts are the names of the place's axes, if any names say which they
// are, and their coordinate reference system.
func placeFacts(ix *openIndex) factList {
	var names []string
	for _, axis := range []int{ix.place.East, ix.place.North, ix.place.Height} {
		if axis >= 0 && !ix.place.Assumed {
			names = append(names, ix.schema.Coords[axis].Name)
		}
	}
	crs := fact{name: "crs"}
	if text := string(ix.schema.CRS); text != "" {
		crs.text, crs.json = table.Printable(cmp.Or(ix.schema.CRS.Code(), text)), printableJSON(text)
	}
	return factList{namesFact("place", names), crs}
}

// rowFacts say what the records are. They have no types if none are stored.
func rowFacts(ix *openIndex) factList {
	s, ids, types := ix.schema, "number", fact{name: "kept_types"}
	if s.TextIDs {
		ids = "text"
	}
	var kinds []string
	for _, c := range s.Censuses {
		kinds = append(kinds, c.Type(nil).Kind.String())
	}
	if len(kinds) == len(s.Kept) {
		types = namesFact(types.name, kinds)
	}
	return factList{wordFact("holds", ix.info.Holds.String()), namesFact("bounds", input.Schema{Coords: s.Bounds}.Names()), wordFact("id_type", ids), types}
}

func countFact[N int | int64 | uint64](name string, n N) fact {
	return fact{name, fmt.Sprint(n), fmt.Sprint(n)}
}

func sizeFact(name string, size int64) fact {
	f := countFact(name, size)
	if size >= 1024 {
		f.text += " (" + roughSize(size) + ")"
	}
	return f
}

func wordFact(name, word string) fact {
	if word == "" {
		return fact{name: name}
	}
	return fact{name, word, `"` + word + `"`}
}

func namesFact(name string, names []string) fact {
	return fact{name, table.Printable(strings.Join(names, ", ")), printableJSON(append([]string{}, names...))}
}

// printableJSON returns JSON that is safe to show on a terminal.
func printableJSON[T string | []string](value T) string {
	text, _ := json.Marshal(value) // strings cannot fail
	var safe []byte
	for _, r := range string(text) {
		if c := string(r); table.Printable(c) == c {
			safe = append(safe, c...)
		} else {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		}
	}
	return string(safe)
}

func numbersFact(name string, numbers []float64, columns []input.Column) fact {
	if numbers == nil {
		return fact{name: name}
	}
	var text, list []string
	for i, x := range numbers {
		spelled := table.FormatCoordinate(columns[i].Kind, x)
		if text = append(text, spelled); columns[i].Kind == input.Time {
			spelled = `"` + spelled + `"`
		}
		list = append(list, spelled)
	}
	return fact{name, strings.Join(text, ", "), "[" + strings.Join(list, ",") + "]"}
}

func (l factList) text() (text []byte) {
	for _, f := range l {
		text = fmt.Appendf(text, "%-15s %s\n", f.name, cmp.Or(f.text, "none"))
	}
	return text
}

func (l factList) json() []byte {
	members := make([][]byte, len(l))
	for i, f := range l {
		members[i] = fmt.Appendf(nil, "%q:%s", f.name, cmp.Or(f.json, "null"))
	}
	return fmt.Appendf(nil, "{%s}\n", bytes.Join(members, []byte(",")))
}
