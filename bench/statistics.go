package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// A Ratio compares the reads of two indexes on the same queries. Low to High is
// its 95% confidence interval, from how much the seeds disagree.
type Ratio struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// pairedRatio returns the total of a over that of b, or nil if that is 0. Both
// are the counts of so many seeds, one seed after another.
//
// The interval is that of the classical ratio estimator, with a seed as the
// unit: the queries of one seed share their points, so they are not independent.
// Unlike a mean of ratios it copes with a seed that read nothing.
func pairedRatio(a, b []int64, seeds int) *Ratio {
	if sum(b) == 0 {
		return nil
	}
	ratio, each, n := sum(a)/sum(b), len(a)/seeds, float64(seeds)
	var squares float64
	for at := 0; at < len(a); at += each {
		residual := sum(a[at:at+each]) - ratio*sum(b[at:at+each])
		squares += residual * residual
	}
	margin := student95(n-1) * math.Sqrt(squares*n/(n-1)) / sum(b)
	return &Ratio{ratio, max(ratio-margin, 0), ratio + margin}
}

// student95 returns the t that Student's distribution exceeds, in either
// direction, with probability 5%.
func student95(freedom float64) float64 {
	x := mathext.InvRegIncBeta(freedom/2, 0.5, 0.05)
	return math.Sqrt(freedom * (1 - x) / x)
}

// percentile returns the least value that p percent of the values do not exceed.
func percentile(values []int64, p int) int64 {
	return slices.Sorted(slices.Values(values))[(len(values)*p+99)/100-1]
}

func sum[N int64 | float64](values []N) float64 {
	var total N
	for _, v := range values {
		total += v
	}
	return float64(total)
}
