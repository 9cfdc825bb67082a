//go:build unix

package input_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/input/laz"
)

// pretend leaves only a script on the PATH, under a program's name.
func pretend(t *testing.T, name, script string) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\nPATH=/bin:/usr/bin\n"+script), 0o700))
	t.Setenv("PATH", folder)
}

func TestAProgramsFailureIsOurs(t *testing.T) {
	scan := files{"a.laz": lasFile(6|128, 2)}
	short := write(t, "short.las", lasFile(6, 1))
	for script, words := range map[string]string{
		"echo 'no good' >&2; exit 1":    `pdal failed: "no good"`,
		"kill -9 $$":                    "killed",
		"true":                          "left no result",
		"cp '" + short + "' points.las": "only 1 of the 2 points",
		"yes Warning | head -99999 >&2; echo 'ERROR 1: short' >&2": `"ERROR 1: short"`,
	} {
		pretend(t, "pdal", script)
		checkTrials(t, []trial{{name: words, files: scan, fails: words}})
	}
}

func TestCompressingLosesNothingInSilence(t *testing.T) {
	wkt := make([]byte, 54)
	copy(wkt[2:], "LASF_Projection\x00"+pack(le, uint16(2112), uint16(4)))
	bare := lasFile(6, 1)
	scan := patched(bare[:375], 96, pack(le, uint32(375+58), uint32(1))) + string(wkt) + "A[1]" + bare[len(bare)-32:]
	for result, words := range map[string]string{lasFile(6|128, 0): "wrote 0 of the 1 points", bare: "left out the coordinate", "": "no result"} {
		pretend(t, "pdal", "cp '"+write(t, "a", result)+"' points.laz")
		var out strings.Builder
		require.ErrorContains(t, laz.Compress(t.Context(), &out, false, func(w io.Writer) error {
			_, err := io.WriteString(w, scan)
			return err
		}), words)
		require.Empty(t, out.String())
	}
}

func TestAProgramSeesNoNameOfTheUsers(t *testing.T) {
	const name = "-x $(y) *#@.fgb"
	told := filepath.Join(t.TempDir(), "told")
	pretend(t, "ogr2ogr", `echo "$@" $(cat input.fgb | wc -c) > '`+told+`'; echo Warning: hm >&2; cp '`+write(t, "a", database(t, gpkgTowns))+`' whole.gpkg`)
	t.Chdir(files{name: "fgb\x03fgb\x00"}.saved(t))
	got, err := dumpOf(t, input.Options{}, name)
	require.NoError(t, err)
	require.Len(t, got.rows, 2)
	require.Regexp(t, `(?s)read through .*ogr2ogr.*Warning: hm`, got.warnings)
	arguments, err := os.ReadFile(told)
	require.NoError(t, err)
	require.Regexp(t, `^-if FlatGeobuf [^$]* whole.gpkg input.fgb 8\n$`, string(arguments))
}

func TestAProgramEndsWhenWeAreCancelled(t *testing.T) {
	pidFile := filepath.Join(t.TempDir(), "pid")
	pretend(t, "pdal", "echo $$ > '"+pidFile+"'; exec sleep 600")
	ctx, cancel := context.WithCancel(t.Context())
	pid := 0
	go func() {
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			text, _ := os.ReadFile(pidFile)
			if pid, _ = strconv.Atoi(strings.TrimSpace(string(text))); pid > 0 {
				cancel()
			}
		}
	}()
	_, err := input.Open(ctx, []string{write(t, "a.laz", lasFile(6|128, 1))}, nil)
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorIs(t, syscall.Kill(pid, 0), syscall.ESRCH)
}
