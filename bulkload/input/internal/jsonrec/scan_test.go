package jsonrec

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// FuzzScanner holds the scanner to encoding/json on whatever that accepts.
func FuzzScanner(f *testing.F) {
	for _, seed := range []string{`"a\u00e9\ud83d\ude00\ud83d\n"`, `{"a": [1, "]\""]}`, "-1.5e+3", "true"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		p := parser{Scanner: jsonscan.Scanner{Text: text}}
		cell := p.value()
		if !json.Valid(text) || !utf8.Valid(text) || errors.Is(p.Err, jsonscan.ErrDepth) {
			return
		}
		require.NoError(t, p.Err)
		require.Zero(t, p.Peek(), "something is left over")
		var want bytes.Buffer
		require.NoError(t, json.Compact(&want, text))
		switch cell.Type {
		case table.Null:
			require.Equal(t, "null", want.String())
		case table.String:
			var s string
			require.NoError(t, json.Unmarshal(text, &s))
			require.Equal(t, s, string(cell.Text))
		default:
			require.Equal(t, want.String(), string(cell.Append(nil)))
		}
	})
}
