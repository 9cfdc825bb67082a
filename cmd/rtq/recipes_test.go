package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A snippet is a block of code in a page of the manual.
type snippet struct {
	language, code string
	output         string // the block of text that follows it, if there is one
}

func readSnippets(t *testing.T, path string) (snippets []snippet) {
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, block := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(string(page), -1) {
		if language, text := block[1], block[2]; language == "text" {
			snippets[len(snippets)-1].output = text
		} else {
			require.Contains(t, []string{"sh", "go"}, language)
			snippets = append(snippets, snippet{language: language, code: text})
		}
	}
	return snippets
}

// compileSnippets returns the path of a program that starts with head, and runs
// the Go snippet whose index is its argument.
func compileSnippets(t *testing.T, head string, snippets []snippet) string {
	var source strings.Builder
	source.WriteString(strings.Replace(head, "import (", `import ("os";`, 1))
	source.WriteString("func main() { switch os.Args[1] {\n")
	for i, s := range snippets {
		if s.language == "go" {
			fmt.Fprintf(&source, "case \"%d\":\n%s", i, s.code)
		}
	}
	source.WriteString("}}\n")
	program := filepath.Join(t.TempDir(), "recipes")
	require.NoError(t, os.WriteFile(program+".go", []byte(source.String()), 0o644))
	out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", program, program+".go").CombinedOutput()
	require.NoError(t, err, "%s", out)
	return program
}

// roundDistances drops the last digits of long numbers, since those of a sine
// depend on the processor.
func roundDistances(text string) string {
	return regexp.MustCompile(`\d+\.\d{8,}`).ReplaceAllStringFunc(text, func(number string) string {
		x, _ := strconv.ParseFloat(number, 64) // the pattern matches only numbers
		return strconv.FormatFloat(x, 'g', 10, 64)
	})
}

func TestRecipes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the recipes are for a Unix shell")
	}
	snippets := readSnippets(t, "../../docs/recipes.md")
	require.Greater(t, len(snippets), 9)
	head, snippets := snippets[0].code, snippets[1:]
	program, folder := compileSnippets(t, head, snippets), t.TempDir()
	for i, s := range snippets {
		if strings.Contains(s.code, "Follow: true") && runtime.GOOS != "linux" {
			t.Skip("the recipes from here on need Linux")
		}
		cmd := exec.Command("sh", "-ec", s.code) // TestMain has put rtq on the path
		if s.language == "go" {
			cmd = exec.Command(program, strconv.Itoa(i))
		}
		var notes strings.Builder
		cmd.Dir, cmd.Stderr, cmd.Env = folder, &notes, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
		output, err := cmd.Output()
		require.NoError(t, err, "%s\n%s", s.code, &notes)
		assert.Equal(t, roundDistances(s.output), roundDistances(string(output)), "%s\n%s", s.code, &notes)
	}
}
