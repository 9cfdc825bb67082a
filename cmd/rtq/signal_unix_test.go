//go:build unix

package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestInterruptedBuildLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	cmd := exec.Command("rtq", "build", filepath.Join(dir, "index"), "--memory", "1MiB")
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	// Once the pipe has taken this much the build has spilled, and waits for more.
	_, err = io.WriteString(stdin, strings.Repeat("1,2\n3,4\n", 1<<19))
	require.NoError(t, err)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.ErrorContains(t, cmd.Wait(), "exit status 130")
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	index := filepath.Join(t.TempDir(), "index")
	rtq(t, strings.Repeat("1,2\n3,4\n", 1<<15), "build", index)
	for _, args := range [][]string{
		{"window", index, "--where", "x=0.."}, {"export", index}, {"export", index, "--format", "npy", "--with-ids"},
		{"curve", "order", "--dims", "8", "--bits", "8"},
	} {
		cmd, stderr := exec.Command("rtq", args...), new(bytes.Buffer)
		cmd.Stderr = stderr
		stdout, err := cmd.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		require.NoError(t, stdout.Close())
		require.NoError(t, cmd.Wait(), args)
		require.Empty(t, stderr.String())
	}
}
