//go:build linux

// Package rtq builds the rtq command and measures runs of it.
package rtq

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// A Command is the path of the program.
type Command string

// Build compiles rtq into dir.
func Build(ctx context.Context, dir string) (Command, error) {
	path := filepath.Join(dir, "rtq")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", path, "github.com/hortree/hortree/cmd/rtq").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building rtq: %w\n%s", err, output)
	}
	return Command(path), nil
}

// A Run is what one process cost.
type Run struct {
	Seconds float64 // from start to exit
	// Resident is its peak memory in bytes. Linux starts that figure at the
	// parent's, so it means something only under a small parent.
	Resident float64
	Fetched  float64 // bytes read from the disk
	Stats    struct {
		Queries    float64 `json:"queries"`
		Results    uint64  `json:"results"`
		BlockReads float64 `json:"block_reads"`
		Seconds    float64 `json:"seconds"`
	} // set by --stats
}

// Run runs rtq, and discards its standard output.
func (c Command) Run(ctx context.Context, args ...string) (r Run, err error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, string(c), args...)
	cmd.Stderr = &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return r, fmt.Errorf("rtq %v: %w\n%s", args, err, &stderr)
	}
	usage := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	r.Seconds, r.Resident, r.Fetched = time.Since(start).Seconds(), 1024*float64(usage.Maxrss), 512*float64(usage.Inblock)
	if slices.Contains(args, "--stats") {
		text := bytes.TrimSpace(stderr.Bytes())
		err = json.Unmarshal(text[bytes.LastIndexByte(text, '\n')+1:], &r.Stats)
	}
	return r, err
}
