package curve

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustMarshal(t testing.TB, o *Order) []byte {
	t.Helper()
	data, err := o.MarshalBinary()
	require.NoError(t, err)
	return data
}

func TestBinaryLayout(t *testing.T) {
	o := mustFit(t, Skilling, Scale{}, 2, []float64{-2, 0.5, 2, 1})
	assert.Equal(t, "0103020001000000"+
		"000000000000f03f"+"00000000000000c0"+"0000000000001040"+
		"000000000000f03f"+"000000000000e03f"+"0000000000001040", hex.EncodeToString(mustMarshal(t, o)))
}

// Stored indexes depend on every bit of the frame, so these digests hold on all
// processors, including those that fuse multiplications into additions. They
// cover the fitted bytes and the grid cells of the data and of values all over
// float64.
func TestFrameBitsArePinned(t *testing.T) {
	got := map[string]string{}
	for name, coords := range hardSets(seeded(t, 1)) {
		r := seeded(t, 2)
		var data []byte
		for _, scale := range everyScale {
			o := mustFit(t, Hyperorthogonal, scale, 3, coords)
			data = append(data, mustMarshal(t, o)...)
			for a, s := range o.spans {
				for _, x := range append(probes(r, s), column(coords, a, 3)...) {
					data = binary.LittleEndian.AppendUint64(data, o.axes[a].cell(x))
				}
			}
		}
		got[name] = digest(data)
	}
	assert.Equal(t, map[string]string{
		"any exponent":  "e56e67b6e6106bd0",
		"copies":        "9292c654209c386c",
		"denormal":      "3c1379f4cb64bf57",
		"empty":         "ac564039dd8f950e",
		"flat axis":     "2dd6f15ce6f58a5c",
		"huge":          "945693dc32ba3767",
		"huge by tiny":  "7fa01f7584670739",
		"large offset":  "40776bfc459bd518",
		"mixed units":   "73e9f977117d33ab",
		"near overflow": "e617144ab11dd114",
		"one point":     "cd2baf04144d367e",
		"origin":        "1d41bc8c2af0c461",
		"two corners":   "906a5589263fdf95",
		"unit cube":     "1f96f505959dd5b9",
		"wild value":    "ce595072c5342f62",
	}, got)
}

// These digests pin how each curve is laid over the frame, outside it
// as well as inside, and which rows a long stream leaves in the sample.
func TestOrdersArePinned(t *testing.T) {
	got := map[string]string{}
	for _, kind := range Kinds() {
		r := seeded(t, 1)
		var data []byte
		for _, dims := range []int{1, 2, 3, 4, 9, 31, 32} {
			skewed := generate(5000*dims, func() float64 { return 1 / (float64(r.Float64()) + 0.001) })
			o := mustFit(t, kind, Scale{Mode: ScaleSpread}, dims, skewed)
			coords := generate(100*dims, func() float64 { return math.Ldexp(float64(r.Float64())-0.25, r.IntN(40)) })
			data = append(data, mustMarshal(t, o)...)
			for _, row := range slices.SortedStableFunc(slices.Chunk(append(coords, skewed[:100*dims]...), dims), o.Compare) {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(row[0]))
			}
		}
		got[kind.String()] = digest(data)
	}
	assert.Equal(t, map[string]string{
		"butz":                 "d83ef5d4e43f5cfb",
		"hyperorthogonal":      "212e0960a07cce2d",
		"hyperorthogonal-face": "7f7c084b8a690d2d",
		"morton":               "bde35fdb87ae489f",
		"skilling":             "db55a9a5505b04c7",
	}, got)
}

func digest(data []byte) string { return fmt.Sprintf("%.8x", sha256.Sum256(data)) }

func TestUnmarshalRefusesDamage(t *testing.T) {
	o := mustFit(t, Butz, Scale{}, 2, []float64{1, 2, 3, 4})
	good := mustMarshal(t, o)
	with := func(offset int, b ...byte) []byte {
		return slices.Replace(slices.Clone(good), offset, offset+len(b), b...)
	}
	withFloat := func(offset int, x float64) []byte {
		return with(offset, binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))...)
	}
	damaged := map[string][]byte{
		"long": append(slices.Clone(good), 0), "version": with(0, 2), "kind": with(1, 5),
		"no dimensions": with(2, 0), "33 dimensions": with(2, 33), "padding": with(7, 1),
		"unresolved": with(3, 0, 0), "other mode": with(3, 2, 1), "unknown mode": with(3, 4, 4),
		"zero unit": withFloat(8, 0), "NaN unit": withFloat(8, math.NaN()),
		"infinite origin": withFloat(16, math.Inf(-1)), "NaN width": withFloat(24, math.NaN()),
		"negative width": withFloat(24, -1), "narrow width": withFloat(24, 1e-300),
	}
	for n := range good {
		damaged[fmt.Sprint(n, " bytes")] = good[:n]
	}
	for name, data := range damaged {
		assert.ErrorIs(t, o.UnmarshalBinary(data), ErrInvalid, name)
		assert.Equal(t, good, mustMarshal(t, o), "%s changed the order", name)
	}
}

func FuzzUnmarshalBinary(f *testing.F) {
	for _, kind := range Kinds() {
		f.Add(mustMarshal(f, unitOrder(f, kind, 1+int(kind))))
	}
	sets := hardSets(seeded(f, 1))
	for _, scale := range everyScale {
		f.Add(mustMarshal(f, mustFit(f, Hyperorthogonal, scale, 3, sets["huge by tiny"])))
	}
	f.Add(mustMarshal(f, unitOrder(f, HyperorthogonalFace, MaxDims)))
	f.Add([]byte{frameVersion})
	f.Fuzz(func(t *testing.T, data []byte) {
		var o Order
		if err := o.UnmarshalBinary(data); err != nil {
			require.ErrorIs(t, err, ErrInvalid)
			return
		}
		require.Equal(t, data, mustMarshal(t, &o))
		requireUsable(t, seeded(t, 1), &o)
	})
}
