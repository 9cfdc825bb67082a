package input

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A Reader streams the records of one or more files, in order. Only
// [Reader.Progress] may be called from several goroutines.
type Reader struct {
	pipe     *pipeline
	opts     *settings
	first    *plan // of the file that decided the schema
	record   Record
	batch    *batch // being handed out
	row      int    // of batch: the next to hand out
	before   int64  // records of this file ahead of batch
	base     uint64 // records of all files ahead of batch
	sums     []float64
	censuses []Census
	lacks    []int // for scratch
	seen     sorts // as far as that has overturned the plan
	skipped  int64
	unfit    []unfit
	done     bool
	err      error
}

// Open starts reading the files at paths; "-" or no path means standard
// input. The first file that has records decides the schema, and the columns
// of the others are matched to it by name. opts may be nil.
//
// Cancelling ctx ends Open and Next promptly, even while they wait on a pipe.
// The caller must close the Reader. To let the reader choose the coordinates,
// prefer [Read], which can revise its choice.
func Open(ctx context.Context, paths []string, opts *Options) (*Reader, error) {
	s, err := parseOptions(opts)
	if err != nil {
		return nil, err
	}
	return open(ctx, paths, s)
}

func open(ctx context.Context, paths []string, s *settings) (*Reader, error) {
	pipe, err := startPipeline(ctx, paths, s)
	if err != nil {
		return nil, err
	}
	r := &Reader{pipe: pipe, opts: s, batch: new(batch)}
	for r.batch.plan == nil {
		if !r.nextBatch() {
			pipe.stop()
			return nil, r.err
		}
	}
	r.first = r.batch.plan
	r.record.Kept = make([]Value, len(r.first.schema.Kept))
	return r, nil
}

// Schema returns the columns that were chosen. It never changes.
func (r *Reader) Schema() Schema {
	s := r.first.schema
	s.Coords, s.Bounds, s.Kept = slices.Clone(s.Coords), slices.Clone(s.Bounds), slices.Clone(s.Kept)
	s.Guessed, s.LAS = slices.Clone(s.Guessed), slices.Clone(s.LAS)
	return s
}

// Absent returns the axes of [Options.Match] for which a file of queries, or an
// [Options.Partial] one, has no columns, as when it gives only the place of a larger index. In each point
// they are 0, and should be given no weight; in each window they are unbounded.
func (r *Reader) Absent() []int { return slices.Clone(r.first.absent) }

// Lacks returns the columns of [Schema.Kept] that the current record's file
// does not supply, as opposed to leaving them empty. In JSON, GPX and KML that is
// read for [Options.Match], it goes by the record: any key that it does not have
// is lacking, and a null is not. The slice must not be changed, and is valid as
// long as the record.
func (r *Reader) Lacks() []int {
	p := cmp.Or(r.batch.plan, r.first)
	if !p.sparse {
		return p.lacks
	}
	r.lacks = r.lacks[:0]
	values := r.batch.values(r.row - 1)
	for k := range p.kept {
		if len(values) > 0 && int(values[0].column) == k {
			values = values[1:]
		} else {
			r.lacks = append(r.lacks, k)
		}
	}
	return r.lacks
}

// Spherical reports whether the current record's file declares that the edges of
// its geometry follow great circles.
func (r *Reader) Spherical() bool { return cmp.Or(r.batch.plan, r.first).spherical }

// Censuses returns a census of each kept column, which is complete once Next has
// returned false. It is nil for queries.
func (r *Reader) Censuses() []Census { return slices.Clone(r.censuses) }

// Reject makes the current record a bad one, for a cause that the caller has
// found. With [Options.SkipBad] it is counted as skipped, and Reject returns nil.
// Otherwise it returns an [ErrData] that says where the record stands.
func (r *Reader) Reject(cause error) error {
	err := table.Errorf("%v: %w", r.Position(), cause)
	if !r.opts.SkipBad {
		return message.Errorf("%w; %v skips such records", err, option.SkipBad)
	}
	r.skip(1, err)
	return nil
}

// skip counts bad records, and tells of the very first.
func (r *Reader) skip(n int, first error) {
	if r.skipped == 0 && r.opts.Placeless {
		r.warn(fmt.Errorf("first record without a place: %w", first))
	} else if r.skipped == 0 {
		r.warn(fmt.Errorf("first record skipped: %w", first))
	}
	r.skipped += int64(n)
}

// Next moves to the next record. It returns false at the end of the input or
// at the first error, which Err then returns. It does not allocate.
func (r *Reader) Next() bool {
	for r.row >= r.batch.rows {
		if !r.advance() {
			return false
		}
	}
	b, i := r.batch, r.row
	r.row++
	b.fill(&r.record, i)
	if len(b.IDs) > 0 {
		r.record.ID = b.IDs[i]
		return true
	}
	number := r.base + uint64(b.ordinal(i))
	r.record.ID = r.opts.FirstID + number
	return r.record.ID >= number || r.overflow()
}

func (r *Reader) overflow() bool {
	return r.finish(fmt.Errorf("%v: %w", r.Position(),
		table.Errorf("numbering the records runs past the largest id, %d; give ids with %v", uint64(math.MaxUint64), option.ID)))
}

// Record returns the current record. It and its slices are valid until the
// next call of Next or Close.
func (r *Reader) Record() *Record { return &r.record }

// Position returns where the current record stands.
func (r *Reader) Position() Position {
	if r.row == 0 || r.row > r.batch.rows {
		return Position{File: r.batch.file}
	}
	return r.position(r.row - 1)
}

func (r *Reader) position(row int) Position {
	return Position{File: r.batch.file, Line: r.batch.line(row), Record: r.before + int64(r.batch.ordinal(row)) + 1}
}

// Err returns the error that ended Next, or nil at the end of the input.
func (r *Reader) Err() error { return r.err }

// Skipped returns how many records [Options.SkipBad] has skipped. The count
// is complete once Next has returned false.
func (r *Reader) Skipped() int64 { return r.skipped }

// Progress returns how many bytes have been read, as stored, and how many
// there are; total is 0 if an input is a pipe.
func (r *Reader) Progress() (read, total int64) { return r.pipe.progress() }

// Close stops reading and releases all files. A read that is blocked on a
// pipe is abandoned. Close may be called more than once, and returns nil.
func (r *Reader) Close() error {
	r.finish(fs.ErrClosed)
	r.pipe.stop()
	return nil
}

// finish ends the stream with err, unless it has ended, and returns false.
func (r *Reader) finish(err error) bool {
	if !r.done {
		r.done, r.err = true, err
	}
	r.row = math.MaxInt
	return false
}

// advance moves to the next batch whose records can be handed out.
func (r *Reader) advance() bool {
	switch {
	case r.done:
		return false
	case r.nextBatch():
		return len(r.batch.unfit) == 0 && r.batch.overturns == 0 || r.revise()
	case r.err == nil:
		for _, advice := range r.first.advice {
			r.warn(advice)
		}
	}
	return false
}

func (r *Reader) nextBatch() bool {
	old := r.batch
	if old.fault.err != nil {
		return r.finish(r.locate(old.fault))
	}
	b, err := r.pipe.next()
	if b == nil {
		return r.finish(err)
	}
	r.before += int64(old.seen)
	r.base += uint64(old.seen)
	if b.plan != old.plan {
		r.before, r.sums = 0, nil
	}
	r.pipe.recycle(old)
	r.batch, r.row = b, 0
	if r.dropTotals(); b.endsInTotal {
		b.takeCensuses()
	}
	if r.censuses == nil && b.plan != nil {
		r.censuses = b.plan.newCensuses()
	}
	for k := range b.censuses {
		r.censuses[k].Merge(b.censuses[k])
	}
	for _, note := range b.notes {
		r.warn(note)
	}
	if b.skipped > 0 {
		r.skip(b.skipped, r.locate(b.firstSkip))
	}
	return true
}

// locate puts the position of a fault in the current batch before its cause.
func (r *Reader) locate(f fault) error {
	at := Position{File: r.batch.file, Line: f.line}
	if f.ordinal >= 0 {
		at.Record = r.before + int64(f.ordinal) + 1
	}
	return fmt.Errorf("%v: %w", at, f.err)
}

func (r *Reader) warn(warning error) {
	const most = 100 // so that endless new keys cannot fill memory
	if text := warning.Error(); !r.opts.warned[text] && len(r.opts.warned) < most {
		r.opts.warned[text] = true
		message.Tell(r.opts.Notify, r.opts.Warn, warning)
	}
}
