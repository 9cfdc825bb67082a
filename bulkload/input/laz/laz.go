package laz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/input/internal/las"
	"github.com/hortree/hortree/bulkload/input/internal/program"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
)

func target(copc bool) string {
	if copc {
		return program.COPC
	}
	return program.LAZ
}

// Program returns the path of the program that [Compress] would run, or an error
// that says what to install.
func Program(copc bool) (string, error) {
	p, err := program.ForLAZ(target(copc))
	return string(p), err
}

// Compress writes to w, as LAZ or as COPC, the LAS file that write makes. Both
// pass through a temporary folder. If the program fails, or loses points or the
// coordinate reference system, the error says so and nothing is written to w.
// Cancelling ctx ends the program.
func Compress(ctx context.Context, w io.Writer, copc bool, write func(las io.Writer) error) error {
	p, err := program.ForLAZ(target(copc))
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "hortree-laz-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // the result does not depend on it
	from, to := filepath.Join(folder, program.LAS), filepath.Join(folder, target(copc))
	plain, err := os.Create(from)
	if err != nil {
		return err
	}
	if err := errors.Join(write(plain), plain.Close()); err != nil {
		return err
	}
	if _, err := p.Convert(ctx, folder, program.LAS, target(copc)); err != nil {
		return err
	}
	given, givenCRS, errGiven := describe(ctx, from)
	got, gotCRS, errGot := describe(ctx, to)
	switch err := cmp.Or(errGiven, errGot); {
	case err != nil:
		return fmt.Errorf("%s left no result: %w", p.Name(), err)
	case got != given:
		return fmt.Errorf("%s wrote %d of the %d points", p.Name(), got, given)
	case gotCRS == "" && givenCRS != "":
		return fmt.Errorf("%s left out the coordinate reference system; LAS keeps it", p.Name())
	}
	compressed, err := os.Open(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(w, compressed)
	return errors.Join(err, compressed.Close())
}

func describe(ctx context.Context, path string) (count uint64, crs string, _ error) {
	f, err := stream.Open(ctx, path, new(atomic.Int64), nil)
	if err != nil {
		return 0, "", err
	}
	defer f.Close()
	return las.Describe(f)
}
