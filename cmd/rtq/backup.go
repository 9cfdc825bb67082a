package main

import (
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/storage"
)

func newBackupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup INDEX COPY",
		Short: "Write a consistent copy, also while another process writes",
		Long: `Copy an index as of its last commit, while other processes go on reading and
writing it. Every checksum is verified on the way. The copy is an ordinary index
without free space. It appears complete or not at all, in place of any earlier
one. If COPY is -, it goes to standard output.`,
		Example: `  rtq backup ships.rtq monday.rtq
  rtq backup ships.rtq - | gzip > ships.rtq.gz`,
		Args: indexAndCopy,
		RunE: func(cmd *cobra.Command, args []string) error { return backUp(cmd, args[0], args[1]) },
	}
}

// indexAndCopy accepts the arguments INDEX COPY.
func indexAndCopy(cmd *cobra.Command, args []string) error {
	switch err := indexAndInputs(cmd, args); {
	case err != nil:
		return err
	case len(args) < 2 || args[1] == "":
		return usagef("the path of the copy is missing")
	case len(args) > 2:
		return usagef("unexpected argument %q after the copy", args[2])
	case args[1] == "-" && progress.IsTerminal(cmd.OutOrStdout()):
		return usagef("an index is not text; name a file for the copy")
	}
	return nil
}

func backUp(cmd *cobra.Command, path, copyPath string) error {
	if err := cmp.Or(refuseOverwrite(cmd, copyPath, path), refuseInputAsIndex(copyPath)); err != nil {
		return err
	}
	return withIndex(path, forReading, func(ix *openIndex) error {
		var size int64
		write := func(w io.Writer) (err error) {
			size, err = ix.WriteTo(interruptibleWriter{cmd.Context(), w})
			return err
		}
		if copyPath == "-" {
			return write(cmd.OutOrStdout())
		}
		err := storage.WriteFile(copyPath, write)
		if err == nil {
			notef(cmd, "copied %s to %s: %s", path, copyPath, roughSize(size))
		}
		return err
	})
}

type interruptibleWriter struct {
	ctx context.Context
	w   io.Writer
}

func (w interruptibleWriter) Write(b []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.w.Write(b)
}
