package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestImportsPointOneWay(t *testing.T) {
	mayImport := map[string]string{
		"curve": "", "storage": "", "query": "storage", "bulkload": "curve storage",
		"rtree": "curve storage query bulkload", "bench": "curve storage query bulkload rtree",
		"cmd": "curve storage query bulkload rtree bench",
	}
	room := func(path string) string { return strings.Split(strings.TrimPrefix(path, module), "/")[0] }
	for _, words := range goList(t, `{{.ImportPath}} {{join .Imports " "}}`, module+"...") {
		from := room(words[0])
		require.Contains(t, mayImport, from)
		for _, path := range words[1:] {
			if strings.HasPrefix(path, module) && room(path) != from {
				require.Contains(t, strings.Fields(mayImport[from]), room(path), "%s imports %s", words[0], path)
			}
			require.True(t, from == "storage" || !strings.Contains(path, "bbolt"), "%s imports %s", words[0], path)
		}
	}
}

func TestTheLibraryLinksLittle(t *testing.T) {
	for _, words := range goList(t, `{{if not .Standard}}{{.ImportPath}} {{len .CgoFiles}}{{end}}`, "-deps", module+"rtree") {
		require.Regexp(t, `^(github.com/hortree/|github.com/tidwall/btree$|go.etcd.io/bbolt|golang.org/x/)`, words[0])
		require.NotContains(t, words[0], "bulkload/input")
		require.Equal(t, "0", words[1], "%s needs cgo", words[0])
	}
}
