package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// refuseOverwrite returns a usage error if output is, under any name, one of
// the files that the command reads. The path "-" is standard input.
func refuseOverwrite(cmd *cobra.Command, output string, inputs ...string) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() {
		return nil
	}
	for _, path := range inputs {
		source, err := os.Stat(path)
		if stdin, ok := cmd.InOrStdin().(*os.File); ok && path == "-" {
			source, err = stdin.Stat()
		}
		if err == nil && os.SameFile(target, source) {
			return usagef("%s is read by this command, and will not be overwritten", output)
		}
	}
	return nil
}

// inputName matches the names that files of points usually have.
var inputName = regexp.MustCompile(`(?i)\.(txt|ndjson|` + strings.Join(input.Formats(), "|") + `)(\.(gz|gzip|zst|zstd))?$`)

// refuseInputAsIndex fails if the index to write is somebody's data, as in
// "rtq build *.csv". A badly damaged index looks like any other file, and must stay
// replaceable, so only the name can tell the two apart.
func refuseInputAsIndex(path string) error {
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() || stat.Size() == 0 || !inputName.MatchString(path) {
		return nil
	}
	switch ix, err := rtree.Open(path, &rtree.OpenOptions{Share: true}); {
	case err == nil:
		return ix.Close()
	case errors.Is(err, rtree.ErrCorrupt):
		return fmt.Errorf("%s is not an index, and will not be overwritten; name the index to write first, and then the inputs", path)
	}
	return nil // Build deals with an index that is locked or newer
}
