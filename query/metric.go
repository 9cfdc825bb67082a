package query

import (
	"fmt"
	"slices"
	"strings"
)

// A Metric is a way to measure distance.
type Metric uint8

const (
	// Euclidean is the root of the sum of the squared differences.
	Euclidean Metric = iota
	// Manhattan is the sum of the differences.
	Manhattan
	// Chebyshev is the largest difference.
	Chebyshev
	// GreatCircle is metres along a sphere of the Earth's mean radius,
	// 6,371,008.8 m, between longitudes and latitudes in degrees. Longitudes
	// may be any number, and latitudes run from -90 to 90. Other axes are
	// ignored. A point with any other latitude, such as a fill value of -999, is
	// off the globe and is never a result. If most points are, the query fails.
	GreatCircle
)

var metricNames = []string{"euclidean", "manhattan", "chebyshev", "great-circle"}

// String returns the metric's name, such as "great-circle".
func (m Metric) String() string {
	if int(m) < len(metricNames) {
		return metricNames[m]
	}
	return fmt.Sprintf("Metric(%d)", uint8(m))
}

// MarshalText returns the metric's name.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText sets m from its name.
func (m *Metric) UnmarshalText(text []byte) error {
	i := slices.Index(metricNames, string(text))
	if i < 0 {
		return invalid("metric %q is not one of %s", text, strings.Join(metricNames, ", "))
	}
	*m = Metric(i)
	return nil
}
