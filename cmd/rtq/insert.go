package main

import (
	"bufio"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func newInsertCommand() *cobra.Command {
	var in inputFlags
	var options table.InsertOptions
	open := &rtree.OpenOptions{Writable: true}
	cmd := &cobra.Command{
		Use:   "insert INDEX [INPUT...]",
		Short: "Add records to an index, or replace or update them by id",
		Long: `Add all the records of the inputs to an index, or none of them. Columns are
matched by name, or by position where the input has no names. Records without
ids are numbered on from the largest id that the index ever held.

With --replace, a record takes the place of every one that has its id. Of
records with the same id, the last one wins. --update does the same, but the
columns that the input lacks keep their values, which is how to move a point.`,
		Example: `  rtq insert cities.rtq more-cities.csv
  echo 2.35,48.86 | rtq insert cities.rtq
  rtq insert ships.rtq positions.csv --update --wait 30s`,
		Args: indexAndInputs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 || slices.Contains(args, "-") {
				awaitPipe(cmd)
			}
			return awaitIndex(cmd.Context(), args[0], open, func(ix *openIndex) error { return insertRecords(cmd, ix, args[1:], &in, options) })
		},
	}
	in.register(cmd)
	registerMemory(cmd, &options.Memory)
	registerWait(cmd, &open.Wait)
	cmd.Flags().BoolVar(&options.Replace, "replace", false, "let each record take the place of every one with its id")
	cmd.Flags().BoolVar(&options.Update, "update", false, "as --replace, but the columns that the input lacks keep their values")
	return cmd
}

// awaitPipe waits for the first byte of a pipe on standard input. To lock the
// index before then would shut out a query that feeds the pipe.
func awaitPipe(cmd *cobra.Command) {
	stdin, ok := cmd.InOrStdin().(*os.File)
	if !ok {
		return
	}
	if info, err := stdin.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return
	}
	buffered, arrived := bufio.NewReader(stdin), make(chan struct{})
	go func() {
		_, _ = buffered.Peek(1) // an error comes again to whoever reads
		close(arrived)
	}()
	select {
	case <-arrived:
		cmd.SetIn(buffered)
	case <-cmd.Context().Done():
	}
}

func insertRecords(cmd *cobra.Command, ix *openIndex, inputs []string, in *inputFlags, options table.InsertOptions) error {
	bar := startBar(cmd)
	defer bar.Clear()
	options.Progress = func(p rtree.Progress) { bar.Set(p.Phase.String(), p.Done, p.Total) }
	rows, err := ix.Insert(cmd.Context(), inputs, in.with(cmd), &options)
	if err != nil {
		return err
	}
	if ix.info, err = ix.Info(); err != nil {
		return err
	}
	verb := "inserted"
	if options.Update {
		verb = "inserted or updated"
	} else if options.Replace {
		verb = "inserted or replaced"
	}
	notef(cmd, "%s %s; %s has %d", verb, records(&ix.info, rows), ix.path, ix.info.Points)
	refitIfOutgrown(cmd, ix, options.Memory)
	return nil
}
