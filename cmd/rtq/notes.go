package main

import (
	"regexp"
	"runtime"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
)

// notef writes one line to standard error, made safe for a terminal, and with
// flags in place of the library's options.
func notef(cmd *cobra.Command, format string, args ...any) {
	text := message.Spell(message.Errorf(format, args...), func(o message.Option) string { return flagOf(cmd, o) })
	cmd.PrintErrln("rtq:", table.Printable(text))
}

// notifyTo returns a function that passes the library's warnings on to the user.
func notifyTo(cmd *cobra.Command) func(error) {
	return func(warning error) { notef(cmd, "%v", warning) }
}

// flagOf returns the flag that sets an option. Most have the words of its name.
func flagOf(cmd *cobra.Command, option message.Option) string {
	switch field := option.Field(); {
	case field == "Carried" || field == "Keep" && cmd.Flags().Lookup("carry") != nil:
		return "--carry"
	case field == "Periods":
		return "--period"
	case option == "Question.Radius" && cmd.Flags().Lookup("max-distance") != nil:
		return "--max-distance"
	case option == "Options.Format":
		return "--input-format"
	case option == "Options.Radius":
		return "--radius-column"
	}
	flag, last := []rune("--"), '-'
	for _, r := range option.Field() {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			flag = append(flag, '-')
		}
		flag, last = append(flag, unicode.ToLower(r)), r
	}
	return string(flag)
}

// startBar returns a progress bar on cmd's standard error, whose messages then
// keep clear of it. The caller clears it when the work is over.
func startBar(cmd *cobra.Command) *progress.Bar {
	bar := progress.New(cmd.ErrOrStderr())
	cmd.SetErr(bar)
	return bar
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:,+@=-]+$`)

// shellWord returns a path in the form in which a shell passes it on as one.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch {
	case plainWord.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
