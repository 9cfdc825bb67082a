// Package program runs the field's own programs, for the formats that are not
// decoded here: PDAL or LASzip for LAZ, and GDAL's ogr2ogr for others.
//
// A program is run without a shell, in a temporary folder, and is given only
// names that are constants of this package. Its input is a link in that folder.
// So no name of a user's can be taken for an option, a pattern or an address.
package program

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A Program is the path of one that was found.
type Program string

// find returns the first of the programs that is on the PATH. Its error says
// what they are needed for, and what to install.
func find(purpose, install string, names ...string) (Program, error) {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return Program(path), nil
		}
	}
	return "", table.Errorf("%s needs %s on the PATH; install %s", purpose, names[0], install)
}

// Name returns the program's name without its folder.
func (p Program) Name() string { return strings.TrimSuffix(filepath.Base(string(p)), ".exe") }

// complaint matches what these programs print of a failure, or of input that
// ended early. Some of them then go on, and end as if all were well.
var complaint = regexp.MustCompile(`(?i)^(?:ERROR\b|PDAL:|\(.* Error\)|WARNING: end-of-file)`)

// run runs the program in a folder until it ends, or ctx does. It returns the
// first line of any warnings.
func (p Program) run(ctx context.Context, folder, stdin string, args ...string) (warning string, _ error) {
	var said listener
	cmd := exec.CommandContext(ctx, string(p), args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = folder, strings.NewReader(stdin), &said
	cmd.WaitDelay = time.Second // for a child of its own that holds the pipes
	err := cmd.Run()
	switch said.endLine(); {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil || said.complaint != "":
		return "", table.Errorf("%s failed: %q", p.Name(), cmp.Or(said.complaint, said.last, fmt.Sprint(err)))
	}
	return said.first, nil
}

// A listener keeps a few of the lines that a program prints.
type listener struct {
	first, last, complaint string
	line                   []byte
}

func (l *listener) Write(p []byte) (int, error) {
	const longest = 500
	for _, c := range p {
		if c == '\n' {
			l.endLine()
		} else if len(l.line) < longest {
			l.line = append(l.line, c)
		}
	}
	return len(p), nil
}

func (l *listener) endLine() {
	line := string(bytes.TrimSpace(l.line))
	l.first, l.last, l.line = cmp.Or(l.first, line), cmp.Or(line, l.last), l.line[:0]
	// Where PROJ cannot find its database, that is called an error, but no record is lost.
	if l.complaint == "" && complaint.MatchString(line) && !strings.Contains(line, "PROJ: ") {
		l.complaint = line
	}
}
