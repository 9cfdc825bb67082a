package table

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
)

// InsertOptions adjust [Table.Insert]. Nil means the zero value.
type InsertOptions struct {
	// Replace makes each row take the place of every row that has its key. Of
	// rows with the same key, the last one wins. The files must have keys.
	Replace bool
	// Update is like Replace, but the columns that a file lacks keep their values.
	// A file without any coordinates changes every row that has one of its keys.
	Update bool
	// Memory is the budget in bytes, as in [rtree.MergeOptions].
	Memory int64
	// Progress, if set, is called now and then, as in [Build].
	Progress func(rtree.Progress)
}

// Insert adds all the rows of some files, or none of them, and returns how many
// it read. The table must have been opened as writable.
//
// files and read are as for [Build], but Insert sets read's Match and FirstID
// itself. Columns are matched to the table's by name, or by position where a
// file has no names. Rows without keys are numbered on from the largest id that
// the index ever held.
func (t *Table) Insert(ctx context.Context, files []string, read *input.Options, options *InsertOptions) (rows int64, err error) {
	in := &insertion{table: t, gapsAt: map[string]uint32{}, blanked: map[int]bool{}, InsertOptions: *cmp.Or(options, &InsertOptions{})}
	in.read = takingKeys(read)
	merge := &rtree.MergeOptions{
		Memory: in.Memory, Progress: in.progress(in.Progress),
		Describe: func() (rtree.Description, error) {
			return in.revision.description(ctx, &in.encoder, in.reader.Censuses(), in.rows)
		},
	}
	if in.Replace || in.Update {
		merge.Combine = in.combine
	}
	if err := t.Merge(ctx, in.stream(ctx, files), merge); err != nil {
		return 0, err
	}
	t.refresh()
	in.conclude(in.revision.info.Points, in.revision.censuses)
	in.warnOfBlanks()
	return in.rows, nil
}

// An insertion is one call of Insert.
type insertion struct {
	InsertOptions
	loader
	table    *Table
	revision *revision
	gaps     []gaps            // each kind that the rows have
	gapsAt   map[string]uint32 // where each kind is in gaps
	room     []byte
	blanked  map[int]bool // the kept columns in which Replace has dropped a value
}

// stream opens the files only when it is run, since no other write can then take
// the same ids.
func (in *insertion) stream(ctx context.Context, files []string) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		if err := in.open(ctx, files); err != nil {
			yield(rtree.Point{}, err)
			return
		}
		defer in.reader.Close() //nolint:errcheck // It returns nil.
		refusal := in.checkNumbering()
		var last input.Position
		var tagged []byte
		for p, err := range in.points() {
			if err == nil && refusal != nil {
				err = fmt.Errorf("%s: %w", in.reader.Position().File, refusal)
			}
			if err == nil && (in.Replace || in.Update) {
				at := in.reader.Position()
				tagged = in.tag(append(tagged[:0], p.Payload...), at == last)
				p.Payload, last = tagged, at
			}
			if !yield(p, err) || err != nil {
				return
			}
		}
	}
}

func (in *insertion) open(ctx context.Context, files []string) (err error) {
	if in.revision, err = in.table.revise(); err != nil {
		return err
	}
	in.encoder = in.revision.encoder()
	match := in.schema.Schema
	if match.Censuses, err = in.revision.learn(ctx); err != nil {
		return err
	}
	in.read.Match, in.read.FirstID, in.read.Partial = &match, in.nextID, in.Update
	if in.schema.TextKeys {
		in.read.FirstID = 0
	}
	in.reader, err = input.Open(ctx, files, in.read)
	return err
}

// checkNumbering returns the error that awaits the first record, if the files
// need keys and have none.
func (in *insertion) checkNumbering() error {
	const byKey = "%v goes by id, and there are no ids; name their column with %v"
	switch {
	case in.reader.Schema().ID != "":
		return nil
	case in.Update:
		return refuse(byKey, updateOption, idOption)
	case in.Replace:
		return refuse(byKey, replaceOption, idOption)
	}
	if err := in.number(&draft{}); err != nil {
		return message.Errorf("%w: %w; give ids with %v", input.ErrData, err, idOption)
	}
	return nil
}

// tagSize is the length of the tag that goes through the sort behind a payload.
// It has the number of the row's gaps, and in its lowest bit whether the point is
// a further one of the same record, as in a MultiPoint.
const tagSize = 4

func (in *insertion) tag(payload []byte, further bool) []byte {
	record := in.reader.Record()
	g := gaps{place: len(record.Coords) == 0 && len(record.Geometry) == 0, kept: in.reader.Lacks()}
	if !g.place {
		g.axes = in.reader.Absent()
	}
	in.room = g.appendKey(in.room[:0])
	at, known := in.gapsAt[string(in.room)]
	if !known {
		at, g.kept = uint32(len(in.gaps)), slices.Clone(g.kept)
		in.gaps, in.gapsAt[string(in.room)] = append(in.gaps, g), at
	}
	tag := at << 1
	if further {
		tag |= 1
	}
	return binary.LittleEndian.AppendUint32(payload, tag)
}

// appendKey appends bytes that only equal gaps share.
func (g *gaps) appendKey(dst []byte) []byte {
	dst = append(strconv.AppendBool(dst, g.place), byte(len(g.axes)))
	for _, columns := range [...][]int{g.axes, g.kept} {
		for _, i := range columns {
			dst = binary.AppendUvarint(dst, uint64(i))
		}
	}
	return dst
}

// combine returns the points of one id, after the added ones have replaced or
// updated those with their keys.
func (in *insertion) combine(points, added []rtree.Point) ([]rtree.Point, error) {
	for _, p := range added {
		end := len(p.Payload) - tagSize
		tag := binary.LittleEndian.Uint32(p.Payload[end:])
		p.Payload = p.Payload[:end]
		g, further := &in.gaps[tag>>1], tag&1 != 0
		// A further point joins those before it, and fills its gaps from the last.
		same, others := points[max(len(points)-1, 0):], points
		if !further {
			same, others = split(&in.schema, points, &p)
		}
		after := []rtree.Point{p}
		if !in.Update {
			in.noteBlanks(same, g)
		} else if rows, err := updated(&in.schema, same, p, g); err != nil {
			return nil, dataError{err}
		} else {
			after = rows
		}
		points = append(others, after...)
	}
	return points, nil
}

func (in *insertion) noteBlanks(replaced []rtree.Point, g *gaps) {
	for i := 0; i < len(replaced) && len(g.kept) > 0; i++ {
		values, _ := in.schema.AppendStored(nil, &replaced[i]) // a foreign payload has none to lose
		for _, column := range g.kept {
			if values[column].Kind != input.Null {
				in.blanked[column] = true
			}
		}
	}
}

func (in *insertion) warnOfBlanks() {
	var names []string
	for i, c := range in.schema.Kept {
		if in.blanked[i] {
			names = append(names, c.Name)
		}
	}
	if len(names) > 0 {
		in.warnf("the replaced rows have lost their values of %s, which the input lacks; %v keeps such values", strings.Join(names, ", "), updateOption)
	}
}

// A dataError is due to the content of a file, whatever else it matches.
type dataError struct{ error }

func (e dataError) Unwrap() error        { return e.error }
func (e dataError) Is(target error) bool { return target == input.ErrData }
