package table

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/hortree/hortree/bulkload/message"
)

// The two classes of error.
var (
	ErrUsage = error(&classified{errors.New("wrong input options"), fs.ErrInvalid})
	ErrData  = errors.New("bad input")
)

// ErrEmpty is returned on opening a file that holds nothing.
var ErrEmpty = Errorf("the input is empty")

// ErrColumns refuses a table that is too wide.
var ErrColumns = Errorf("more than the limit of %d columns", MaxColumns)

// classified matches its class without repeating the class's words.
type classified struct {
	error
	class error
}

func (e *classified) Unwrap() []error { return []error{e.error, e.class} }

// Errorf returns an error that matches ErrData.
func Errorf(format string, args ...any) error {
	return &classified{message.Errorf(format, args...), ErrData}
}

// Usagef returns an error that matches ErrUsage.
func Usagef(format string, args ...any) error {
	return &classified{message.Errorf(format, args...), ErrUsage}
}

// AtLine puts a line number before err.
func AtLine(line int64, err error) error { return fmt.Errorf("line %d: %w", line, err) }

// Quote makes the start of a user's text safe to show in a message.
func Quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
