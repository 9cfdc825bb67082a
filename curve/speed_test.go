package curve

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNoAllocation(t *testing.T) {
	for _, kind := range Kinds() {
		for _, dims := range []int{2, 6, MaxDims} {
			c, o := mustNew(t, kind, dims), unitOrder(t, kind, dims)
			coords := scatter(seeded(t, 1), 10, dims)
			p, q, keys := coords[:dims], coords[dims:2*dims], make([]uint64, 10)
			u, v := make([]uint64, dims), make([]uint64, dims)
			v[0] = 1
			assert.Zero(t, testing.AllocsPerRun(5, func() {
				c.CompareCells(u, v, MaxBits)
				c.ComparePoints(p, q)
				o.Compare(p, q)
				o.Keys(keys, coords, 40)
				o.Refine(keys, coords, 40)
			}), "%v, %d dimensions", kind, dims)
		}
	}
}

// benchmarkRows times f on batches of uniform points, as a bulk load calls it.
func benchmarkRows(b *testing.B, f func(o *Order, keys []uint64, coords []float64)) {
	const batch, batches = 1024, 16 // more rows than a branch predictor can learn
	for _, dims := range []int{2, 3, 4, 5, 6, 8, 16, 32} {
		b.Run(fmt.Sprint("d=", dims), func(b *testing.B) {
			o, keys := unitOrder(b, Hyperorthogonal, dims), make([]uint64, batch)
			coords := generate(batches*batch*dims, seeded(b, 1).Float64)
			for i := 0; b.Loop(); i++ {
				f(o, keys, coords[i%batches*batch*dims:][:batch*dims])
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*batch), "ns/point")
		})
	}
}

func BenchmarkKeys(b *testing.B) {
	for _, bits := range []int{40, 64} {
		b.Run(fmt.Sprint("bits=", bits), func(b *testing.B) {
			benchmarkRows(b, func(o *Order, keys []uint64, coords []float64) { o.Keys(keys, coords, bits) })
		})
	}
}

func BenchmarkRefine(b *testing.B) {
	benchmarkRows(b, func(o *Order, keys []uint64, coords []float64) { o.Refine(keys, coords, 40) })
}

// BenchmarkCompare compares points about as close as neighbours among a million.
func BenchmarkCompare(b *testing.B) {
	benchmarkRows(b, func(o *Order, keys []uint64, coords []float64) {
		var near [MaxDims]float64
		d := o.Dims()
		for i := range keys {
			p := coords[i*d:][:d]
			copy(near[:], p)
			near[0] *= 1 - 1/float64(int(1)<<(20/d))
			o.Compare(p, near[:d])
		}
	})
}

func BenchmarkSampleAdd(b *testing.B) {
	var s *Sample
	benchmarkRows(b, func(o *Order, _ []uint64, coords []float64) {
		if s == nil || s.dims != o.Dims() {
			s = NewSample(o.Dims())
		}
		s.Add(coords)
	})
}

func BenchmarkFit(b *testing.B) {
	for _, dims := range []int{2, 8, 32} {
		b.Run(fmt.Sprint("d=", dims), func(b *testing.B) {
			s := NewSample(dims)
			s.Add(generate(100_000*dims, seeded(b, 1).Float64))
			for b.Loop() {
				if _, err := Fit(Hyperorthogonal, Scale{}, s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
