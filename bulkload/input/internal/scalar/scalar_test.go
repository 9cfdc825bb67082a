package scalar

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// checkPrefix holds Prefix to strconv, bit for bit, and returns what it read.
func checkPrefix(t *testing.T, text string) int {
	got, end := Prefix([]byte(text), 0, '.')
	want, err := strconv.ParseFloat(text[:end], 64)
	if end > 0 && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%q: got %v, want %v (%v)", text, got, want, err)
	}
	return end
}

func TestPrefixEqualsStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		// Exactly between two floats, and one last digit to either side.
		half := strconv.FormatUint(1<<52+random.Uint64N(1<<52), 10) + []string{".5", ".499", ".501"}[random.IntN(3)]
		for _, text := range []string{
			digits[:point] + "." + digits[point:], "-" + digits, half,
			strconv.FormatFloat(random.NormFloat64(), 'f', -1, 64),
			strconv.FormatFloat(math.Float64frombits(random.Uint64()>>2), 'g', -1, 64),
		} {
			if checkPrefix(t, text) != len(text) || checkPrefix(t, text+":1,2\xff3456") != len(text) {
				t.Fatalf("%q was not read in full", text)
			}
		}
	}
}

func TestPrefixEqualsStrconvWithExponents(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 50_000 {
		x := math.Ldexp(random.Float64(), random.IntN(200)-120)
		if random.IntN(4) == 0 { // short mantissas make exact quotients
			x = math.Ldexp(float64(random.IntN(64)), -random.IntN(28))
		}
		text := strconv.FormatFloat(x, 'e', random.IntN(20), 64)
		if n := checkPrefix(t, text); n != len(text) {
			t.Fatalf("%q is read up to byte %d", text, n)
		}
	}
	for _, text := range []string{"0e-25", "-0e-27", "1e", "1e+", "1e-99999999999999999999", "9007199254740993000e-3", "9999999999999999999e-27"} {
		checkPrefix(t, text)
	}
}

func BenchmarkPrefix(b *testing.B) {
	random := rand.New(rand.NewPCG(4, 4))
	numbers := make([][]byte, 4096)
	for i := range numbers {
		numbers[i] = strconv.AppendFloat(nil, float64(random.IntN(36e6)-18e6)/1e5, 'f', -1, 64)
	}
	b.Run("Prefix", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			Prefix(numbers[i%4096], 0, '.')
		}
	})
	b.Run("strconv", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_, _ = strconv.ParseFloat(string(numbers[i%4096]), 64)
		}
	})
}

func TestTimes(t *testing.T) {
	day := float64(time.Date(2021, 3, 14, 0, 0, 0, 0, time.UTC).Unix())
	for text, offset := range map[string]float64{
		"2021-03-14": 0, "2021/3/14": 0, "14.03.2021": 0, "3/14/2021": 0, "14 Mar 2021": 0, "14-MAR-2021": 0, "March 14, 2021": 0,
		"2021-03-14T01:02:03Z": 3723, "2021-03-14 01:02:03,5 UTC": 3723.5, "20210314T010203Z": 3723, "2021-03-14T06:30+05:30": 3600,
		"2021-03-14 00:00:00-0100": 3600, "2021-03-14 01:00:00+01": 0, "3/14/2021 12:01 AM": 60, "3/14/2021 1:00:00 pm": 13 * 3600,
		"Sun, 14 Mar 2021 01:02:03 GMT": 3723, "Sunday, March 14, 2021": 0, "2021-03-14 01:02:03.25 +0000 UTC": 3723.25,
	} {
		got, err := Notation{}.Time([]byte(text))
		require.NoError(t, err, text)
		assert.Equal(t, day+offset, got, text)
	}
	for _, text := range []string{"", "2021", "20210314", "2021-02-29", "2021-13-01", "14.03.21", "2021-03-00", "2021-03-14T25:00", "2021-03-14 01:00 CET", "1.2.3"} {
		_, err := Notation{}.Time([]byte(text))
		assert.ErrorIs(t, err, ErrTime, text)
	}
}

func TestSecondsRoundTrip(t *testing.T) {
	assert.Equal(t, "1969-12-31T23:59:58.75Z", string(AppendSeconds(nil, -1.25)))
	assert.Equal(t, -1199146072.13, Seconds(-1199146073, 870_000_000))
	random := rand.New(rand.NewPCG(2, 2))
	for range 20_000 {
		want := math.Ldexp(random.Float64()-0.5, random.IntN(70)-35)
		got, err := Notation{}.Time(AppendSeconds(nil, want))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func FuzzScalar(f *testing.F) {
	for _, seed := range []string{"-0.0", "9007199254740993", "1.5e-320", "1 234,5", "2021-03-14T01:02:03.5+01:00", "Mar 4, 2021 1:00 pm"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkPrefix(t, text)
		if got, err := (Notation{Decimal: '.'}).Float([]byte(text)); err == nil && !math.IsNaN(got) {
			if want, err := strconv.ParseFloat(text, 64); err == nil {
				require.Equal(t, want, got)
			}
		}
		if want, err := time.Parse(time.RFC3339, text); err == nil {
			if got, err := (Notation{}).Time([]byte(text)); err == nil {
				require.InDelta(t, float64(want.Unix())+float64(want.Nanosecond())/1e9, got, 1e-3)
			}
		}
	})
}
