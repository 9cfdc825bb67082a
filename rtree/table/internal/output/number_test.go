package output

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbersAreSpelledAsStrconvDoes(t *testing.T) {
	check := func(x float64) {
		if size := math.Abs(x); size != 0 && size < 1e-6 {
			return // has an exponent
		}
		if got, want := string(AppendNumber([]byte("a"), x)), "a"+strconv.FormatFloat(x, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 100_000 {
		x := float64(random.Int64N(int64(math.Pow10(1+random.IntN(16))))) / math.Pow10(random.IntN(12))
		for _, x := range []float64{x, -x, math.Nextafter(x, 0), math.Nextafter(x, 1e21), float64(i) / 1e4, float64(i) * 100} {
			check(x)
		}
		computed := math.Ldexp(1+random.Float64(), random.IntN(76)-21)
		check(computed)
		check(math.Float64frombits(math.Float64bits(computed) >> (i % 53) << (i % 53))) // few bits make ties
		id := random.Uint64() >> random.IntN(65)
		if got := string(appendUint(nil, id)); got != strconv.FormatUint(id, 10) {
			t.Fatalf("got %s, want %d", got, id)
		}
	}
	for exponent := -21; exponent < 60; exponent++ {
		for _, x := range []float64{math.Ldexp(1, exponent), math.Pow10(exponent / 3)} {
			check(x)
			check(math.Nextafter(x, 0))
			check(math.Nextafter(x, 1e21))
		}
	}
	for _, x := range []float64{0, math.Copysign(0, -1), 1e-6, 9999999.99999999, 9999999.999999999, 1e7, 0.1 + math.Nextafter(0.2, 1)} {
		check(x)
	}
}

func BenchmarkNumber(b *testing.B) {
	text := make([]byte, 0, 64)
	for name, x := range map[string]float64{"typed": 4918347.1235, "computed": math.Sqrt(0.002)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				AppendNumber(text, x)
			}
		})
		b.Run(name+"/strconv", func(b *testing.B) {
			for b.Loop() {
				strconv.AppendFloat(text, x, 'f', -1, 64)
			}
		})
	}
}
