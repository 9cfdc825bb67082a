package message

import (
	"fmt"
	"slices"
	"strings"
)

// An Option is a field of an options struct, as in "Options.SkipBad".
type Option string

// Field returns the option's name without that of its struct.
func (o Option) Field() string { return string(o[strings.LastIndexByte(string(o), '.')+1:]) }

// A message is an error that remembers its parts.
type message struct {
	plain  error
	format string
	args   []any
}

func (m *message) Error() string { return m.plain.Error() }
func (m *message) Unwrap() error { return m.plain }

// Errorf is [fmt.Errorf] for a message among whose args are an [Option], or
// errors that name one. It keeps args, which must not change afterwards.
func Errorf(format string, args ...any) error {
	return &message{fmt.Errorf(format, args...), format, args}
}

// Spell returns the text of err with each [Option] as name spells it. Text that
// came from a user stays as it is, whatever it looks like. An error made by
// [Errorf] may be wrapped or joined in any way that keeps its text whole.
func Spell(err error, name func(Option) string) string {
	var causes []error
	switch err := err.(type) { //nolint:errorlint // It walks the tree itself.
	case *message:
		return err.spell(name)
	case interface{ Unwrap() error }:
		causes = []error{err.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	}
	text := err.Error()
	for _, cause := range causes {
		if cause != nil {
			text = strings.Replace(text, cause.Error(), Spell(cause, name), 1)
		}
	}
	return text
}

// spelled is a cause that has been spelled already.
type spelled string

func (s spelled) Error() string { return string(s) }

func (m *message) spell(name func(Option) string) string {
	args := slices.Clone(m.args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Option:
			args[i] = name(arg)
		case error:
			args[i] = spelled(Spell(arg, name))
		}
	}
	return fmt.Errorf(m.format, args...).Error()
}

// Tell gives a warning to notify, and its text to warn. Either may be nil.
func Tell(notify func(warning error), warn func(message string), warning error) {
	if notify != nil {
		notify(warning)
	}
	if warn != nil {
		warn(warning.Error())
	}
}
