package input

import (
	"context"
	"errors"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
)

// errRevised ends a reading that has to start again.
var errRevised = errors.New("the input is read again, with another choice of coordinates")

// Read opens the files at paths as [Open] does, calls use with the Reader,
// closes it, and returns the error of use.
//
// Unlike Open, Read can take back a choice of coordinates. Without
// [Options.Columns], a column beside the place may become a coordinate just
// because its first values are numbers. If a later record has a place but no
// number in that column, Next returns false with an error, and Read calls use
// once more, from the first record, with that column kept instead. Likewise it
// starts again with shapes if a geometry that began with points has others. So use
// must leave nothing behind when the Reader fails. In case of that, what comes
// from a pipe is copied to a temporary file for as long as a choice may be revised.
func Read(ctx context.Context, paths []string, opts *Options, use func(*Reader) error) error {
	s, err := parseOptions(opts)
	if err != nil {
		return err
	}
	s.rereads = s.Match == nil && s.Queries == NoQueries
	if s.revisable = s.rereads && len(s.Columns) == 0; s.rereads {
		s.tapes = new(stream.Tapes)
		defer s.tapes.Close()
	}
	for {
		r, err := open(ctx, paths, s)
		if err != nil {
			return err
		}
		err = func() error {
			defer r.Close() //nolint:errcheck // it returns nil
			return use(r)
		}()
		if !errors.Is(r.err, errRevised) {
			return err
		}
		if s.seen |= r.seen; r.unfit != nil {
			s.revisable, s.unfit = false, r.unfit
		}
	}
}

// revise reads the rest of the input, so that one more reading is enough for
// all the guesses that are unfit, and ends this one.
func (r *Reader) revise() bool {
	first := errRevised
	if len(r.batch.unfit) > 0 {
		first = r.locate(r.batch.unfit[0].fault)
	}
	for more := true; more; more = r.nextBatch() {
		r.seen |= r.batch.overturns
		for _, u := range r.batch.unfit {
			if !slices.ContainsFunc(r.unfit, func(known unfit) bool { return known.name == u.name }) {
				r.unfit = append(r.unfit, u)
			}
		}
	}
	if r.err == nil {
		r.err = errRevised
		if err := r.opts.tapes.Rewind(); err != nil {
			r.err = errors.Join(first, err)
		}
	}
	return false
}
