//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
)

// A lab is a scratch folder and the programs to compare.
type lab struct {
	ctx      context.Context
	dir      string
	programs map[string]string // the compiled drivers, by name
	rtq      rtq.Command
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

// The drivers, by the names of their programs.
const (
	hortree      = "hortree"
	purego       = "purego"
	gonum        = "gonum"
	boost        = "boost"
	sqlite       = "sqlite"
	spatialindex = "spatialindex"
)

var cppDrivers = []cpp.Driver{
	{Name: boost, Debian: "libboost-dev"},
	{Name: sqlite, Debian: "libsqlite3-dev", Library: "sqlite3"},
	{Name: spatialindex, Debian: "libspatialindex-dev", Library: "spatialindex"},
}

// equip installs the peers and compiles every program.
func (l *lab) equip() (err error) {
	l.programs = map[string]string{}
	for _, d := range cppDrivers {
		if l.programs[d.Name], err = d.Compile(l.ctx); err != nil {
			return err
		}
	}
	for name, args := range map[string][]string{
		hortree: {"./drivers/hortree"},
		purego:  {"-tags", "purego", "./drivers/hortree"},
		gonum:   {"./drivers/gonum"},
	} {
		l.programs[name] = l.path(name)
		if err := cpp.Execute(l.ctx, append([]string{"go", "build", "-o", l.path(name)}, args...)...); err != nil {
			return err
		}
	}
	l.rtq, err = rtq.Build(l.ctx, l.dir)
	return err
}

// drive runs a driver on the saved workload, with settings such as "Q=1000".
func (l *lab) drive(name string, settings ...string) (r driver.Result, err error) {
	cmd := exec.CommandContext(l.ctx, l.programs[name], l.path(pointsFile), l.path(windowsFile), l.path(queriesFile))
	cmd.Env, cmd.Stderr = append(append(os.Environ(), "TMPDIR="+l.dir, "BUILD_REPS=1"), settings...), os.Stderr
	output, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(output, &r)
	}
	if err != nil {
		return r, fmt.Errorf("%s: %w", name, err)
	}
	return r, nil
}
