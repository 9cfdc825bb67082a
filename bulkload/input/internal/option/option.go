// Package option names the fields of input.Options for messages.
package option

import "github.com/hortree/hortree/bulkload/message"

// The options that messages name.
const (
	Boxes     message.Option = "Options.Boxes"
	Columns   message.Option = "Options.Columns"
	DateOrder message.Option = "Options.DateOrder"
	Decimal   message.Option = "Options.Decimal"
	Delimiter message.Option = "Options.Delimiter"
	Encoding  message.Option = "Options.Encoding"
	Format    message.Option = "Options.Format"
	Header    message.Option = "Options.Header"
	ID        message.Option = "Options.ID"
	Keep      message.Option = "Options.Keep"
	Layer     message.Option = "Options.Layer"
	PairOrder message.Option = "Options.PairOrder"
	Quote     message.Option = "Options.Quote"
	Radius    message.Option = "Options.Radius"
	Shapes    message.Option = "Options.Shapes"
	SkipBad   message.Option = "Options.SkipBad"
	SkipLines message.Option = "Options.SkipLines"
)
