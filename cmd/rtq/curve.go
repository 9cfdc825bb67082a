package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/curve"
)

func newCurveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "curve",
		Short:   "List and convert the cells of a curve, or cut a table along one",
		Long:    "Work with a curve on a grid of 2^bits cells along each axis. Indexes count from 0.",
		Example: "  rtq curve order --dims 3 --bits 2",
	}
	var g grid
	add := func(work func(*cobra.Command) error, required []string, sub *cobra.Command) {
		sub.Args = cobra.NoArgs
		sub.RunE = func(cmd *cobra.Command, _ []string) error { return work(cmd) }
		g.bits = -1
		registerCurve(sub, &g.kind)
		countFlag(sub, &g.dims, "dims", "", 1, curve.MaxDims, "`D` dimensions")
		countFlag(sub, &g.bits, "bits", "", 0, curve.MaxBits, "`K` bits on each axis")
		for _, name := range required {
			must(sub.MarkFlagRequired(name))
		}
		cmd.AddCommand(sub)
	}
	add(g.order, []string{"dims", "bits"}, &cobra.Command{
		Use:     "order --dims D --bits K",
		Short:   "Print every cell in the order of the curve",
		Example: "  rtq curve order --curve butz --dims 3 --bits 2",
	})
	add(func(cmd *cobra.Command) error { return convertLines(cmd, g.appendIndex) }, []string{"bits"}, &cobra.Command{
		Use:     "index --bits K",
		Short:   "Turn cells on standard input into indexes",
		Example: "  echo 1,2,3 | rtq curve index --bits 2",
	})
	add(func(cmd *cobra.Command) error { return convertLines(cmd, g.appendPoint) }, []string{"dims", "bits"}, &cobra.Command{
		Use:     "point --dims D --bits K",
		Short:   "Turn indexes on standard input into cells",
		Example: "  echo 42 | rtq curve point --dims 3 --bits 2",
	})
	cmd.AddCommand(newPositionCommand(), newSectionsCommand())
	return cmd
}

// A grid is the cells that a curve runs through.
type grid struct {
	kind       curve.Kind
	dims, bits int
}

func (g *grid) order(cmd *cobra.Command) (err error) {
	out := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16)
	var line []byte
	for index, one := new(big.Int), big.NewInt(1); index.BitLen() <= g.dims*g.bits; index.Add(index, one) {
		if line, err = g.appendCell(line[:0], index); err == nil {
			_, err = out.Write(append(line, '\n'))
		}
		if err := cmp.Or(err, cmd.Context().Err()); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (g *grid) appendCell(dst []byte, index *big.Int) ([]byte, error) {
	c, err := curve.New(g.kind, g.dims)
	if err != nil {
		return nil, err
	}
	cell, err := c.Cell(index, g.bits)
	for i, x := range cell {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = strconv.AppendUint(dst, x, 10)
	}
	return dst, err
}

func (g *grid) appendPoint(dst []byte, line string) ([]byte, error) {
	index, ok := new(big.Int).SetString(line, 10)
	if !ok {
		return nil, fmt.Errorf("%.60q is not a whole number", line)
	}
	return g.appendCell(dst, index)
}

func (g *grid) appendIndex(dst []byte, line string) ([]byte, error) {
	fields := strings.Split(line, ",")
	if len(fields) == 1 {
		fields = strings.Fields(line)
	}
	if g.dims = cmp.Or(g.dims, len(fields)); len(fields) != g.dims {
		return nil, fmt.Errorf("want %d coordinates, but found %d", g.dims, len(fields))
	}
	c, err := curve.New(g.kind, g.dims)
	if err != nil {
		return nil, err
	}
	cell := make([]uint64, g.dims)
	for i, field := range fields {
		if cell[i], err = strconv.ParseUint(strings.TrimSpace(field), 10, 64); err != nil {
			return nil, fmt.Errorf("%.60q is not a whole number from 0 to 2^%d-1", field, g.bits)
		}
	}
	index, err := c.Index(cell, g.bits)
	if err != nil {
		return nil, err
	}
	return index.Append(dst, 10), nil
}

// convertLines writes a line for each line of standard input that is not blank.
func convertLines(cmd *cobra.Command, convert func(dst []byte, line string) ([]byte, error)) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	lines := bufio.NewScanner(patientReader{cmd.Context(), cmd.InOrStdin(), out})
	var text []byte
	var err error
	number := 1
	for ; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		if text, err = convert(text[:0], string(line)); err != nil {
			break
		}
		if _, err := out.Write(append(text, '\n')); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if err := cmp.Or(lines.Err(), err); err != nil {
		return dataError{fmt.Errorf("standard input: line %d: %w", number, err)}
	}
	return nil
}

// A patientReader answers what has come so far before it waits for more, and
// stops waiting when its context ends.
type patientReader struct {
	ctx context.Context
	in  io.Reader
	out *bufio.Writer
}

func (r patientReader) Read(p []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	type result struct {
		text []byte
		err  error
	}
	done := make(chan result, 1)
	go func() {
		text := make([]byte, len(p)) // p is not ours once Read has returned
		n, err := r.in.Read(text)
		done <- result{text[:n], err}
	}()
	select {
	case got := <-done:
		return copy(p, got.text), got.err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
