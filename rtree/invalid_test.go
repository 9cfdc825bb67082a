package rtree_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

func TestErrorsOfCurveAreInvalidArguments(t *testing.T) {
	failure := func(_ []byte, err error) error { return err }
	building := func(o rtree.BuildOptions) error {
		return rtree.Build(t.Context(), filepath.Join(t.TempDir(), "index.rt"), rtree.Points(uniform(0, 1, 2)), &o)
	}
	_, errDims := curve.New(curve.Butz, 33)
	for name, err := range map[string]error{
		"scale from text":  new(rtree.Scale).UnmarshalText([]byte("1,0")),
		"curve from text":  new(rtree.Curve).UnmarshalText([]byte("peano")),
		"scale to text":    failure(rtree.Scale{Mode: 9}.MarshalText()),
		"curve to text":    failure(rtree.Curve(9).MarshalText()),
		"too few units":    rtree.Scale{Mode: rtree.ScaleUnits}.Validate(2),
		"build with scale": building(rtree.BuildOptions{Scale: rtree.Scale{Mode: rtree.ScaleUnits, Units: []float64{1}}}),
		"build with curve": building(rtree.BuildOptions{Curve: 9}),
		"dimensions":       errDims,
	} {
		require.ErrorIs(t, err, rtree.ErrInvalid, name)
		require.ErrorIs(t, err, curve.ErrInvalid, name)
	}
	require.NotErrorIs(t, building(rtree.BuildOptions{Memory: 1}), curve.ErrInvalid)
}
