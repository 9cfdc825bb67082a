// Package message makes errors and warnings whose advice fits the program that
// shows them.
//
// A message often names the option that would settle a matter. To a Go
// programmer that is Options.SkipBad, and on a command line it is --skip-bad. So
// the library keeps each [Option] as a part of its message, and a program that
// has other names for them prints the message with [Spell]. A warning is an error
// value that ends nothing.
package message
