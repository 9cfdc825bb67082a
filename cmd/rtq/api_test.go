package main

import (
	"errors"
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"
)

const (
	module  = "github.com/hortree/hortree/"
	listing = "../../docs/api.txt"
)

var update = flag.Bool("update", false, "add what is new to docs/api.txt")

// goList returns the words of each line that "go list" prints.
func goList(t *testing.T, format string, args ...string) (lines [][]string) {
	out, err := exec.Command("go", append([]string{"list", "-f", format}, args...)...).Output()
	if runtime.GOOS == "windows" && errors.Is(err, exec.ErrNotFound) {
		t.Skip("needs the go command, which a test that was built elsewhere and runs under Wine lacks")
	}
	require.NoError(t, err)
	for line := range strings.Lines(string(out)) {
		if words := strings.Fields(line); len(words) > 0 {
			lines = append(lines, words)
		}
	}
	return lines
}

// Programs and scripts rely on every line of the listing, so none may go.
func TestPromisesAreKept(t *testing.T) {
	now := append(describeCommand(newRootCommand()), describePackages(t)...)
	slices.Sort(now)
	text, err := os.ReadFile(listing)
	require.NoError(t, err)
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(now, line) {
			t.Errorf("removed or changed: %s", line)
		}
	}
	if *update && !t.Failed() {
		require.NoError(t, os.WriteFile(listing, []byte(strings.Join(now, "\n")+"\n"), 0o644))
		return
	}
	for _, line := range now {
		if !slices.Contains(promised, line) {
			t.Errorf("new, and promised for good once -update lists it: %s", line)
		}
	}
}

func describeCommand(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		line := cmd.CommandPath() + " --" + f.Name
		if f.NoOptDefVal == "" {
			line += "=" + strings.Trim(f.DefValue, "[]")
		}
		if lines = append(lines, line); f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s for --%s", cmd.CommandPath(), f.Shorthand, f.Name))
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, describeCommand(sub)...)
	}
	return lines
}

func describePackages(t *testing.T) (lines []string) {
	exports := map[string]string{}
	for _, words := range goList(t, `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, "-export", module+"...") {
		exports[words[0]] = strings.Join(words[1:], " ")
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for path := range exports {
		if strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := compiled.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				for _, line := range describeObject(pkg.Scope().Lookup(name)) {
					lines = append(lines, strings.TrimPrefix(path, module)+"."+name+line)
				}
			}
		}
	}
	return lines
}

func describeObject(object types.Object) (lines []string) {
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %v", typeName(o.Type()), o.Val())}
	case *types.Var, *types.Func:
		return []string{" " + typeName(o.Type())}
	}
	named, ok := object.Type().(*types.Named)
	if !ok {
		return []string{" = " + typeName(types.Unalias(object.Type()))}
	}
	if fields, ok := named.Underlying().(*types.Struct); ok {
		lines = append(lines, fmt.Sprintf(" struct, comparable %v", types.Comparable(named)))
		for i := range fields.NumFields() {
			if f := fields.Field(i); f.Exported() {
				lines = append(lines, strings.TrimRight(fmt.Sprintf(".%s %s %s", f.Name(), typeName(f.Type()), fields.Tag(i)), " "))
			}
		}
	} else {
		lines = append(lines, " type "+typeName(named.Underlying()))
	}
	for m := range named.Methods() {
		if m.Exported() {
			lines = append(lines, fmt.Sprintf(".%s (%s) %s", m.Name(), typeName(m.Signature().Recv().Type()), typeName(m.Type())))
		}
	}
	return lines
}

// typeName leaves out the names of parameters, which may change.
func typeName(t types.Type) string {
	if s, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range tuple.Variables() {
				vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for commands := []*cobra.Command{newRootCommand()}; len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		require.Contains(t, commands[0].Example, commands[0].CommandPath())
	}
}
