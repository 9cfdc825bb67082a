package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/search"
)

// A shape is the flags that describe one kind of query.
type shape interface {
	query(*cobra.Command, *openIndex) (spec search.Spec, row []float64, err error)
}
