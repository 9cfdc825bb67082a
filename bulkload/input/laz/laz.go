package laz

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/bulkload/input/internal/program"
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
// pass through a temporary folder. If the program fails, the error has its
// message, and nothing is written to w. Cancelling ctx ends the program.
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
	las, err := os.Create(filepath.Join(folder, program.LAS))
	if err != nil {
		return err
	}
	if err := errors.Join(write(las), las.Close()); err != nil {
		return err
	}
	if _, err := p.Convert(ctx, folder, program.LAS, target(copc)); err != nil {
		return err
	}
	compressed, err := os.Open(filepath.Join(folder, target(copc)))
	if err != nil {
		return err
	}
	_, err = io.Copy(w, compressed)
	return errors.Join(err, compressed.Close())
}
