package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// An openIndex is a table with its description as of when it was opened.
type openIndex struct {
	*table.Table
	path   string
	info   rtree.Info
	schema input.Schema
	place  input.Place
}

// forReading opens an index without keeping a writer out.
var forReading = &rtree.OpenOptions{Share: true}

// withIndex opens the index at path for the length of work.
func withIndex(path string, options *rtree.OpenOptions, work func(*openIndex) error) error {
	return awaitIndex(context.Background(), path, options, work)
}

// awaitIndex is withIndex for options that may wait long for another writer.
func awaitIndex(ctx context.Context, path string, options *rtree.OpenOptions, work func(*openIndex) error) (err error) {
	ix := &openIndex{path: path}
	if ix.Table, err = table.OpenContext(ctx, path, options); err != nil {
		return err
	}
	defer func() {
		if closing := ix.Close(); err == nil {
			err = closing
		}
	}()
	if ix.info, err = ix.Info(); err != nil {
		return err
	}
	ix.schema = ix.Schema()
	ix.place = ix.schema.Place()
	return work(ix)
}

// indexAndInputs accepts the arguments INDEX [INPUT...].
func indexAndInputs(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0 || args[0] == "":
		return usagef("the path of the index is missing")
	case args[0] == "-":
		return usagef("an index is a file, and cannot be standard input or output")
	}
	return nil
}

// indexOnly accepts the argument INDEX.
func indexOnly(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return usagef("unexpected argument %q after the index; lists are written without spaces, as in 1,2,3", args[1])
	}
	return indexAndInputs(cmd, args)
}
