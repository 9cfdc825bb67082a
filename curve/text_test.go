package curve

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestKindText(t *testing.T) {
	// The numbers are stored in files.
	for number, name := range []string{"hyperorthogonal", "hyperorthogonal-face", "butz", "skilling", "morton"} {
		var kind Kind
		require.NoError(t, kind.UnmarshalText([]byte(strings.ToUpper(name))))
		assert.EqualValues(t, number, kind)
		assert.Equal(t, kind, Kinds()[number])
		assert.Equal(t, name, kind.String())
		text, err := kind.MarshalText()
		require.NoError(t, err)
		assert.Equal(t, name, string(text))
	}
	assert.ErrorContains(t, new(Kind).UnmarshalText([]byte("hilbert")), `"hilbert": want one of hyperorthogonal, `)
	assert.ErrorIs(t, errorOf(Kind(5).MarshalText()), ErrInvalid)
	assert.Equal(t, "Kind(5)", Kind(5).String())
}

func TestScaleText(t *testing.T) {
	for text, want := range map[string]Scale{
		"auto":            {},
		"same":            {Mode: ScaleSame},
		"spread":          {Mode: ScaleSpread},
		"1,0.1,8.64e+300": {ScaleUnits, []float64{1, 0.1, 8.64e300}},
	} {
		var scale Scale
		require.NoError(t, scale.UnmarshalText([]byte(strings.ReplaceAll(strings.ToUpper(text), ",", ", "))))
		assert.Equal(t, want, scale)
		back, err := scale.MarshalText()
		require.NoError(t, err)
		assert.Equal(t, text, string(back))
	}
	for _, text := range []string{"", "equal", "1,", "1,0", "-1", "1,inf", "nan", "1e999", strings.Repeat("1,", MaxDims) + "1"} {
		scale := Scale{Mode: ScaleSame}
		assert.ErrorIs(t, scale.UnmarshalText([]byte(text)), ErrInvalid, text)
		assert.Equal(t, Scale{Mode: ScaleSame}, scale, text)
	}
	assert.ErrorIs(t, errorOf(Scale{Mode: ScaleUnits}.MarshalText()), ErrInvalid)
	assert.Equal(t, "ScaleMode(4)", Scale{Mode: 4}.String())
}
