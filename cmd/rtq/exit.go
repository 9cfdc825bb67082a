package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// The exit statuses.
const (
	exitSuccess = 0
	exitFault   = 1   // of the data, the index or the system
	exitUsage   = 2   // of the command line
	exitSignal  = 128 // plus the signal's number, as in a shell
)

// A usageError is a fault of the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// asUsage makes err, unless it is nil, a fault of the command line.
func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// A dataError is a fault of the data, even if the library calls it an invalid
// argument.
type dataError struct{ error }

// A faultList is several faults, each reported on a line of its own.
type faultList []error

func (l faultList) Error() string { return errors.Join(l...).Error() }

// An interruption is the signal that stopped the command.
type interruption syscall.Signal

func (interruption) Error() string { return "interrupted" }

// report tells the user of the error that ended cmd, and returns the exit status.
func report(ctx context.Context, cmd *cobra.Command, err error) int {
	if err == nil || isClosedPipe(err) {
		return exitSuccess
	}
	if signal, ok := errors.AsType[interruption](context.Cause(ctx)); ok {
		notef(cmd, "%v", signal)
		return exitSignal + int(signal)
	}
	faults, ok := errors.AsType[faultList](err)
	if !ok {
		faults = faultList{err}
	}
	for _, fault := range faults {
		notef(cmd, "%v", fault)
	}
	if path := cmd.Flags().Arg(0); errors.Is(err, rtree.ErrNotIndex) && cmd.Name() != "build" && filepath.Ext(path) != ".rtq" {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		notef(cmd, "if it holds data, this makes an index of it: rtq build %s %s", shellWord(name+".rtq"), shellWord(path))
	} else if errors.Is(err, rtree.ErrLocked) && cmd.Flags().Lookup("wait") != nil {
		notef(cmd, "--wait says how long to wait for another writer, as in --wait 30s")
	}
	if !isUsage(err) {
		return exitFault
	}
	cmd.PrintErrf("See '%s --help'.\n", cmd.CommandPath())
	return exitUsage
}

func isUsage(err error) bool {
	if errors.Is(err, input.ErrData) || errors.Is(err, rtree.ErrCorrupt) {
		return false
	}
	_, usage := errors.AsType[usageError](err)
	return usage || errors.Is(err, input.ErrUsage) || errors.Is(err, rtree.ErrInvalid)
}

// isClosedPipe reports whether the reader of our output has had enough.
func isClosedPipe(err error) bool {
	if runtime.GOOS == "windows" {
		const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
		return errors.Is(err, brokenPipe) || errors.Is(err, noData)
	}
	return errors.Is(err, syscall.EPIPE)
}
