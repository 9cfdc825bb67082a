// Package cpp compiles the C++ drivers in the folder cpp, after installing the
// Debian packages that they need.
package cpp

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var cacheFlag = flag.String("drivers", "", "`folder` that keeps the compiled C++ drivers between runs (default: in the user's cache folder)")

var include = regexp.MustCompile(`#include "(.+)"`)

// A Driver is the program cpp/Name.cpp.
type Driver struct {
	Name    string
	Debian  string // the package that has the peer's library
	Library string // what to link, if the peer is more than headers
}

// Compile returns the path of the driver's program. It compiles the program
// unless the cache has one made from the same source.
func (d Driver) Compile(ctx context.Context) (string, error) {
	source := filepath.Join("cpp", d.Name+".cpp")
	program, err := cachePath(source)
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	if err := Install(ctx, "g++", d.Debian); err != nil {
		return "", err
	}
	log.Println("compiling", source)
	command := []string{"g++", "-std=c++20", "-O3", "-march=native", "-DNDEBUG", "-o", program + ".new", source}
	if d.Library != "" {
		command = append(command, "-l"+d.Library)
	}
	if err := Execute(ctx, command...); err != nil {
		return "", err
	}
	return program, os.Rename(program+".new", program)
}

// cachePath names a program after its source and the contents of all it includes
// from this project.
func cachePath(source string) (string, error) {
	hash := sha256.New()
	for files := []string{source}; len(files) > 0; files = files[1:] {
		text, err := os.ReadFile(files[0])
		if err != nil {
			return "", fmt.Errorf("run this from the folder bench/peers: %w", err)
		}
		hash.Write(text)
		for _, match := range include.FindAllSubmatch(text, -1) {
			files = append(files, filepath.Join("cpp", string(match[1])))
		}
	}
	name := strings.TrimSuffix(filepath.Base(source), ".cpp")
	dir := *cacheFlag
	if dir == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return "", err
		}
		dir = filepath.Join(cache, "hortree-peers")
	}
	return filepath.Join(dir, fmt.Sprintf("%s-%.6x", name, hash.Sum(nil))), os.MkdirAll(dir, 0o777)
}

// Install installs those Debian packages that are missing. Where it may not, it
// returns an error that names them.
func Install(ctx context.Context, packages ...string) error {
	missing := slices.DeleteFunc(slices.Clone(packages), func(name string) bool {
		return Execute(ctx, "dpkg", "-s", name) == nil
	})
	if len(missing) == 0 {
		return nil
	}
	if _, err := exec.LookPath("apt-get"); err != nil || os.Geteuid() != 0 {
		return fmt.Errorf("these Debian packages are missing: %s", strings.Join(missing, " "))
	}
	log.Println("installing", strings.Join(missing, " "))
	if err := Execute(ctx, "apt-get", "update", "-qq"); err != nil {
		return err
	}
	return Execute(ctx, append(strings.Fields("apt-get install -y -qq --no-install-recommends"), missing...)...)
}

// Execute runs a command, and puts its output in the error if it fails.
func Execute(ctx context.Context, words ...string) error {
	if output, err := exec.CommandContext(ctx, words[0], words[1:]...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, output)
	}
	return nil
}
