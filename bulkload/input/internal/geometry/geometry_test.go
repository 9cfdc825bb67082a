package geometry

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzWKB(f *testing.F) {
	point := "\x01\x01\x00\x00\x00" + strings.Repeat("\x40", 16)
	f.Add([]byte(point))
	f.Add([]byte("\x00\x00\x00\x00\x04\x00\x00\x00\x01" + point))
	f.Fuzz(func(t *testing.T, wkb []byte) {
		if p, other := ParseWKB(wkb); p.Axes > 0 {
			require.Empty(t, other)
			_, other = ParseWKB(wkb[:len(wkb)-1])
			require.NotEmpty(t, other, "a point that is cut short")
		}
	})
}
