package main

import (
	"context"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

type deleteCommand struct {
	ids    idFlags
	ask    questionFlags
	out    outputFlags
	wait   time.Duration
	dryRun bool

	list   *table.List // nil unless the rows go by id
	chosen interface {
		Delete(context.Context, *table.Table) (int64, error)
	}
}

func newDeleteCommand() *cobra.Command {
	var d deleteCommand
	cmd := &cobra.Command{
		Use:   "delete INDEX (--ids 1,2,3 | --ids-from FILE | --min ... --max ... | --where ... | --in FILE)",
		Short: "Remove records by id, or those that window would find",
		Long: `Remove the records that have some ids, or those that window finds with the same
flags, in one transaction.

A bare id means every record that has it. If the file of --ids-from also has
columns of the index, as the results of a query do, it means just those records.`,
		Example: `  rtq delete cities.rtq --ids 17,42
  rtq delete quakes.rtq --where time=..1999-12-31T23:59:59
  rtq delete cities.rtq --in lakes.geojson --dry-run
  rtq nearest cities.rtq --at 2.35,48.86 -k 3 | rtq delete cities.rtq --ids-from -`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := d.check(cmd); err != nil {
				return err
			}
			// The lock for writing comes only once the input is read, since that may
			// come through a pipe from a query on the same index.
			reading, writing := &rtree.OpenOptions{Share: true, Wait: d.wait}, &rtree.OpenOptions{Writable: true, Wait: d.wait}
			if err := awaitIndex(cmd.Context(), args[0], reading, func(ix *openIndex) error { return d.choose(cmd, ix) }); err != nil || d.dryRun {
				return err
			}
			return awaitIndex(cmd.Context(), args[0], writing, func(ix *openIndex) error { return d.remove(cmd, ix) })
		},
	}
	d.ids.register(cmd, "remove")
	d.ask.registerWindow(cmd)
	d.out.register(cmd)
	registerWait(cmd, &d.wait)
	cmd.Flags().BoolVar(&d.dryRun, "dry-run", false, "print what would go, as window would, and change nothing")
	return cmd
}

func (d *deleteCommand) check(cmd *cobra.Command) error {
	if ways := d.ids.ways(cmd); ways > 1 || (ways == 1) == d.ask.given() {
		return usagef("say what to delete with one of --ids, --ids-from, --min and --max, or --where, --at, --in or --queries")
	}
	for _, name := range []string{"output", "format", "select"} {
		if cmd.Flags().Changed(name) && !d.dryRun {
			return usagef("--%s is for the rows that --dry-run prints", name)
		}
	}
	return d.out.check()
}

func (d *deleteCommand) choose(cmd *cobra.Command, ix *openIndex) error {
	q, err := d.ask.question(cmd)
	if err != nil {
		return err
	}
	var rows iter.Seq2[rtree.Point, error]
	if d.ask.given() {
		selection, err := ix.Select(cmd.Context(), q)
		if err != nil {
			return err
		}
		d.chosen, rows = selection, selection.Rows(ix.Index)
	} else if d.list, err = d.ids.list(cmd, ix, q.Read); err == nil {
		d.chosen, rows = d.list, d.list.Rows(ix.Table)
	}
	if err != nil || !d.dryRun {
		return err
	}
	var n int64
	d.out.read = []string{d.ids.path, d.ask.path()}
	err = d.out.write(cmd, ix, table.WriteOptions{}, func(w *table.Writer) (err error) {
		n, err = w.WriteRows(cmd.Context(), rows)
		return err
	})
	if err == nil {
		d.note(cmd, "would delete %s; %s would have %d", ix, n)
	}
	return err
}

func (d *deleteCommand) remove(cmd *cobra.Command, ix *openIndex) error {
	n, err := d.chosen.Delete(cmd.Context(), ix.Table)
	if err == nil {
		d.note(cmd, "deleted %s; %s has %d", ix, n)
	}
	return err
}

func (d *deleteCommand) note(cmd *cobra.Command, format string, ix *openIndex, n int64) {
	notef(cmd, format, records(&ix.info, n), ix.path, ix.info.Points-n)
	if d.list != nil && len(d.list.Absent()) > 0 {
		notef(cmd, "not every id was found in the index; the first is %s", d.list.Absent()[0])
	}
}
