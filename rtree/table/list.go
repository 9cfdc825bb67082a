package table

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A List names rows of a table, as a file of keys or the results of a query do.
// It is held in memory, and is for one goroutine.
//
// Keys need not be unique. A bare key therefore means every row that has it, but
// if the file also has any of the table's coordinates, it means only the rows at
// that place, or with that very shape. Where a key has several rows, the file's kept
// columns must agree too.
type List struct {
	schema *schema.Schema
	types  []input.Type
	read   *input.Options
	keys   []string
	found  map[string]int
	// takesText is false if a key of text must be a mistake.
	takesText bool
	respelled bool // whether any key has been

	// What the file has beside the keys.
	hasPlace   bool
	axes, kept []int
	// lines counts the lines that have each signature.
	lines map[string]int
}

// NewList returns a list of bare keys. It refuses words if the table's keys are
// all numbers. Of read, which may be nil, it uses only Notify and Warn.
func (t *Table) NewList(keys []string, read *input.Options) (*List, error) {
	d, now, err := t.describe()
	if err != nil {
		return nil, err
	}
	l := &List{schema: d.schema, read: takingKeys(read), takesText: d.schema.TextKeys || now.points == 0}
	for _, key := range keys {
		if err := l.addKey(key); err != nil {
			return nil, refuse("%w", err)
		}
	}
	return l, nil
}

// ReadList reads a list from a file, or for "-" from standard input. It has one
// key on each line, or a column of keys, which read's ID may name. If it names
// another column than a result has its key in, or if read's Keep is "none", the
// list has only bare keys.
func (t *Table) ReadList(ctx context.Context, file string, read *input.Options) (*List, error) {
	l, err := t.NewList(nil, read)
	if err != nil {
		return nil, err
	}
	s := l.schema
	l.lines = map[string]int{}
	match, names := s.Schema, s.ResultNames()
	axes := len(names) - len(s.Kept)
	match.Kept, match.Censuses = slices.Concat(s.Stored()[:axes], s.Kept), nil
	for i, name := range names {
		match.Kept[i].Name = name
	}
	l.read.Queries, l.read.Match = input.IDQueries, &match
	l.read.Partial = slices.Contains([]string{"", "id", s.ID}, l.read.ID) && !slices.Equal(l.read.Keep, []string{"none"})
	r, err := input.Open(ctx, []string{file}, l.read)
	if err != nil {
		return nil, err
	}
	defer r.Close() //nolint:errcheck // It returns nil.
	for r.Next() {
		record := r.Record()
		if len(l.keys) == 0 && l.read.Partial {
			if l.findColumns(record, r.Lacks(), axes); len(l.kept) > 0 {
				if l.types, err = t.Types(ctx); err != nil {
					return nil, err
				}
			}
		}
		if err := l.add(record, axes); err != nil {
			return nil, fmt.Errorf("%v: %w", r.Position(), dataError{err})
		}
	}
	return l, r.Err()
}

func (l *List) findColumns(record *input.Record, lacks []int, axes int) {
	l.hasPlace = len(record.Coords) > 0 || len(record.Geometry) > 0
	for i := range record.Kept {
		switch _, absent := slices.BinarySearch(lacks, i); {
		case absent:
		case i >= axes:
			l.kept = append(l.kept, i-axes)
		case !l.hasPlace:
			l.axes = append(l.axes, i)
		}
	}
	if l.hasPlace && !l.schema.Shapes {
		for axis := range l.schema.Stored() {
			l.axes = append(l.axes, axis)
		}
	}
}

func (l *List) isBare() bool { return !l.hasPlace && len(l.axes)+len(l.kept) == 0 }

func (l *List) hasShapes() bool { return l.hasPlace && l.schema.Shapes }

func (l *List) addKey(key string) error {
	if !l.takesText && (key == "" || strings.Trim(key, "0123456789") != "") {
		return fmt.Errorf("%q is not an id of this index, whose ids are %s", key, describeIDs(l.schema))
	}
	stored := l.schema.Respell(key)
	if l.keys = append(l.keys, stored); stored != key && !l.respelled {
		l.respelled = true
		message.Tell(l.read.Notify, l.read.Warn, droppedZeros(l.schema, key))
	}
	return nil
}

func describeIDs(s *schema.Schema) string {
	if s.ID == "" && len(s.Kept) > 0 {
		return "the numbers of its records, as it was built without a column of ids"
	}
	return "whole numbers from 0 to " + strconv.FormatUint(math.MaxUint64, 10)
}

func (l *List) add(record *input.Record, axes int) (err error) {
	key := string(record.Key)
	if record.Key == nil {
		key = strconv.FormatUint(record.ID, 10)
	}
	if err := l.addKey(key); err != nil || l.isBare() {
		return err
	}
	coords := record.Coords
	var s shape.Shape
	switch {
	case l.hasShapes() && len(record.Geometry) == 0:
		return fmt.Errorf("the id %q has no geometry, though the first has", key)
	case l.hasShapes():
		if s, err = shape.FromWKB(record.Geometry); err != nil {
			return err
		}
	case len(coords) == 0:
		coords = make([]float64, len(l.schema.Stored()))
		for _, axis := range l.axes {
			if coords[axis], err = input.ParseCoordinate(string(record.Kept[axis].Text)); err != nil {
				return err
			}
		}
	}
	for _, signature := range l.signatures([]byte(l.keys[len(l.keys)-1]), coords, s, record.Kept[axes:]) {
		l.lines[signature]++
	}
	return nil
}

// signatures returns what a line and a row must have in common: the key and
// place; those and the values as they are spelled; those and the values as their
// types read them, since a file may have respelled some.
func (l *List) signatures(key []byte, coords []float64, s shape.Shape, values []input.Value) [3]string {
	place := packBytes(nil, key)
	if l.hasShapes() {
		s, _ = s.Closed() // as another program may have done
		digest := sha256.Sum256(s.AppendWKB(nil))
		place = append(place, digest[:]...)
	}
	for _, axis := range l.axes {
		place = binary.LittleEndian.AppendUint64(place, math.Float64bits(coords[axis]+0)) // -0 + 0 is 0
	}
	spelled, typed := append(slices.Clone(place), 's'), append(slices.Clone(place), 't')
	for _, i := range l.kept {
		text := bytes.TrimLeft(values[i].Text, "'") // which CSV puts before a formula
		spelled = packBytes(spelled, text)
		if t := l.types[i]; input.IsMissing(values[i]) {
			text = nil
		} else if n, ok := t.Int(values[i]); ok && t.Kind == input.Integer {
			text = strconv.AppendInt(nil, n, 10)
		} else if x, ok := t.Number(values[i]); ok && t.Kind != input.Text && !t.Wide {
			text = strconv.AppendFloat(nil, x, 'g', -1, 64)
		} else if b, ok := t.Bool(values[i]); ok && t.Kind == input.Bool {
			text = strconv.AppendBool(nil, b)
		}
		typed = packBytes(typed, text)
	}
	return [3]string{string(place), string(spelled), string(typed)}
}

// All returns every row of t that has a listed key, whatever else the list has, in
// the order of the list. t is as for [List.Rows].
func (l *List) All(t *Table) iter.Seq2[rtree.Point, error] { return l.lookup(t, l.keys) }

// lookup is [Table.Lookup], and counts the rows of each key.
func (l *List) lookup(t *Table, keys []string) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		l.found = make(map[string]int, len(keys))
		for p, err := range t.Lookup(keys...) {
			if err == nil {
				l.found[t.Key(p)]++
			}
			if !yield(p, err) {
				return
			}
		}
	}
}

// Absent returns the keys that no row had when [List.All] or [List.Rows] last ran
// to its end.
func (l *List) Absent() []string {
	return slices.DeleteFunc(distinct(l.keys), func(key string) bool { return l.found[key] > 0 })
}

// Rows returns the rows of t that the list means, each once, with their payloads.
// t is the table that read the list, or that file opened again. The options with
// which the list was read are told of the rows that have a listed key and are not
// meant.
func (l *List) Rows(t *Table) iter.Seq2[rtree.Point, error] {
	keys := distinct(l.keys)
	if l.isBare() {
		return l.lookup(t, keys)
	}
	return func(yield func(rtree.Point, error) bool) {
		if err := l.pick(t, keys, yield); err != nil {
			yield(rtree.Point{}, err)
		}
	}
}

func (l *List) pick(t *Table, keys []string, yield func(rtree.Point, error) bool) error {
	for _, err := range l.lookup(t, keys) {
		if err != nil {
			return err
		}
	}
	var values []input.Value
	others, matched := 0, map[string]int{}
	for p, err := range t.Lookup(keys...) {
		if err == nil {
			values, err = t.Values(values[:0], p)
		}
		var geometry shape.Shape
		if err == nil && l.hasShapes() {
			geometry, _, err = shape.FromRecord(p)
		}
		if err != nil {
			return err
		}
		key := t.Key(p)
		s := l.signatures([]byte(key), p.Coords, geometry, values)
		lines := max(l.lines[s[1]], l.lines[s[2]])
		if l.found[key] == 1 {
			lines = l.lines[s[0]]
		}
		if lines == 0 {
			others++
			continue
		}
		// Results leave out a shape's geometry, unless they are asked for it.
		if l.schema.Shapes && !l.hasPlace {
			if matched[s[1]]++; matched[s[1]] > lines {
				return fmt.Errorf("%w: several shapes have the id %q and the same kept columns, so the list does not say which is meant; "+
					"list their geometry too, or only their ids to mean them all", input.ErrData, key)
			}
		}
		if !yield(p, nil) {
			return nil
		}
	}
	if others > 0 {
		message.Tell(l.read.Notify, l.read.Warn, fmt.Errorf("%s a listed id, but not the listed place or values, and will stay; a list of bare ids means all that have them",
			amount(others, "other row shares", "other rows share")))
	}
	return nil
}

// distinct returns the first of each key.
func distinct(keys []string) []string {
	seen := make(map[string]bool, len(keys))
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
