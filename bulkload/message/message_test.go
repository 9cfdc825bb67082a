package message_test

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hortree/hortree/bulkload/message"
)

func asFlag(o message.Option) string { return "--" + strings.ToLower(o.Field()) }

func TestOnlyOptionsAreSpelled(t *testing.T) {
	const keep, id = message.Option("Options.Keep"), message.Option("InsertOptions.ID")
	inner := message.Errorf("%w: no column %s in %v", fs.ErrInvalid, "Options.Keep", keep)
	err := errors.Join(fmt.Errorf("Options.ID.csv: %w", message.Errorf("%w; try %v", inner, id)), fs.ErrClosed)

	assert.EqualError(t, err, "Options.ID.csv: invalid argument: no column Options.Keep in Options.Keep; try InsertOptions.ID\nfile already closed")
	assert.Equal(t, "Options.ID.csv: invalid argument: no column Options.Keep in --keep; try --id\nfile already closed", message.Spell(err, asFlag))
	assert.ErrorIs(t, err, fs.ErrInvalid)
}

func ExampleSpell() {
	err := message.Errorf("line 7 has no latitude; %v skips such records", message.Option("Options.SkipBad"))
	fmt.Println(err)
	fmt.Println(message.Spell(err, func(o message.Option) string { return "the setting " + o.Field() }))
	// Output:
	// line 7 has no latitude; Options.SkipBad skips such records
	// line 7 has no latitude; the setting SkipBad skips such records
}
