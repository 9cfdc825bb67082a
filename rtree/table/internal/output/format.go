package output

import (
	"context"
	"errors"
	"io"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
)

// A Format is a way to write rows.
type Format struct {
	// Name is also the extension of its files. Title, if set, is for messages.
	Name, Title string
	// Mapped says that each row gets a geometry, whichever columns are selected.
	// Shapes gives it to the rows that have a shape, unless columns are selected.
	Mapped, Shapes bool

	// Check, if set, says why the columns cannot be written. The sheet has no rows yet.
	Check func(*Sheet) error
	// Write writes a whole file. It is nil for the formats of text.
	Write func(context.Context, io.Writer, *Sheet) error
}

// The formats of text.
var (
	CSV       = &Format{Name: "csv"}
	Table     = &Format{Name: "table"}
	JSONLines = &Format{Name: "jsonl"}
	GeoJSON   = &Format{Name: "geojson", Title: "GeoJSON", Mapped: true}
)

// Options say what to write. Package table documents most of them for users.
type Options struct {
	Format *Format
	Select []string

	Query, QueryKeys, QueryShapes bool
	Carried                       []input.Column
	Distance, Closest, Counts     bool
	// Types returns the type of each kept column. Only binary formats ask.
	Types func() ([]input.Type, error)
	// Export says that every row has a result, whose id is at most LastID. A shape
	// then has its geometry in every format.
	Export bool
	LastID uint64

	NoHeader, Terminal, Raw      bool
	Typed, Microseconds, WithIDs bool
	RowGroupSize                 int

	// TempDir is where temporary files go, or "" for the system's folder.
	TempDir string
	// Notify is not nil.
	Notify func(warning error)
}

// The options that messages name.
const (
	OptionSelect       = message.Option("Options.Select")
	OptionRaw          = message.Option("Options.Raw")
	OptionTyped        = message.Option("Options.Typed")
	OptionMicroseconds = message.Option("Options.Microseconds")
	OptionWithIDs      = message.Option("Options.WithIDs")
)

// Warn tells the user of something that was assumed, changed or left out.
func (o *Options) Warn(text string) { o.Notify(errors.New(text)) }

// Warnf is Warn with the arguments of [message.Errorf].
func (o *Options) Warnf(format string, args ...any) { o.Notify(message.Errorf(format, args...)) }

// Invalidf is [message.Errorf] for an error that matches [rtree.ErrInvalid].
func Invalidf(format string, args ...any) error { return invalidError{message.Errorf(format, args...)} }

type invalidError struct{ error }

func (e invalidError) Unwrap() error      { return e.error }
func (invalidError) Is(target error) bool { return target == rtree.ErrInvalid }
