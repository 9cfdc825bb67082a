//go:build linux

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
)

// A lab is a scratch folder and the programs to compare.
type lab struct {
	ctx     context.Context
	dir     string
	drivers string // the folder of the compiled drivers
	rtq     rtq.Command
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

// The drivers, by the names of their programs.
const (
	hortree      = "hortree"
	purego       = "purego"
	gonum        = "gonum"
	boost        = "boost"
	nanoflann    = "nanoflann"
	sqlite       = "sqlite"
	spatialindex = "spatialindex"
)

var cppDrivers = []struct {
	name, debian string
	link         []string
}{
	{boost, "libboost-dev", nil},
	{nanoflann, "libnanoflann-dev", nil},
	{sqlite, "libsqlite3-dev", []string{"-lsqlite3"}},
	{spatialindex, "libspatialindex-dev", []string{"-lspatialindex"}},
}

// equip installs the peers and compiles every program.
func (l *lab) equip() (err error) {
	if _, err := os.Stat("cpp/common.h"); err != nil {
		return fmt.Errorf("run this from the folder bench/peers: %w", err)
	}
	l.drivers = cmp.Or(*driversFlag, l.dir)
	if err := cmp.Or(os.MkdirAll(l.drivers, 0o777), l.install()); err != nil {
		return err
	}
	out := func(name string) string { return filepath.Join(l.drivers, name) }
	commands := [][]string{
		{"go", "build", "-o", out(hortree), "./drivers/hortree"},
		{"go", "build", "-o", out(purego), "-tags", "purego", "./drivers/hortree"},
		{"go", "build", "-o", out(gonum), "./drivers/gonum"},
	}
	for _, d := range cppDrivers {
		if _, err := os.Stat(out(d.name)); err != nil {
			compile := []string{"g++", "-std=c++20", "-O3", "-march=native", "-DNDEBUG", "-o", out(d.name), "cpp/" + d.name + ".cpp"}
			commands = append(commands, append(compile, d.link...))
		}
	}
	log.Println("compiling the drivers")
	if err := l.execute(commands...); err != nil {
		return err
	}
	l.rtq, err = rtq.Build(l.ctx, l.dir)
	return err
}

func (l *lab) install() error {
	var missing []string
	if _, err := exec.LookPath("g++"); err != nil {
		missing = append(missing, "g++")
	}
	for _, d := range cppDrivers {
		if exec.CommandContext(l.ctx, "dpkg", "-s", d.debian).Run() != nil {
			missing = append(missing, d.debian)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	if _, err := exec.LookPath("apt-get"); err != nil || os.Geteuid() != 0 {
		return fmt.Errorf("these Debian packages are missing: %s", strings.Join(missing, " "))
	}
	log.Println("installing", strings.Join(missing, " "))
	return l.execute([]string{"apt-get", "update", "-qq"}, append(strings.Fields("apt-get install -y -qq --no-install-recommends"), missing...))
}

func (l *lab) execute(commands ...[]string) error {
	for _, words := range commands {
		if output, err := exec.CommandContext(l.ctx, words[0], words[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, output)
		}
	}
	return nil
}

// drive runs a driver on the saved workload, with settings such as "Q=1000".
func (l *lab) drive(name string, settings ...string) (r driver.Result, err error) {
	cmd := exec.CommandContext(l.ctx, filepath.Join(l.drivers, name), l.path(pointsFile), l.path(windowsFile), l.path(queriesFile))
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
