package input

import (
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// ParseCoordinate reads a coordinate as typed on a command line: a decimal
// number, inf or -inf, or an ISO 8601 date or time, which becomes Unix
// seconds. A time without a zone is in UTC. Anything else, NaN included, is
// an [ErrUsage].
func ParseCoordinate(text string) (float64, error) {
	b := scalar.Trim([]byte(text))
	if x, err := (scalar.Notation{Decimal: '.'}).Float(b); err == nil && !math.IsNaN(x) {
		return x, nil
	}
	if x, err := (scalar.Notation{}).Time(b); err == nil {
		return x, nil
	}
	return 0, table.Usagef("%s is neither a number nor an ISO 8601 time such as 2021-03-04T05:06:07Z", table.Quote(b))
}

// AppendTime appends Unix seconds as the shortest ISO 8601 time in UTC that
// reads back to the same float64. Outside the years 0 to 9999 it appends the
// number, which a column of times also accepts.
func AppendTime(dst []byte, seconds float64) []byte {
	return scalar.AppendSeconds(dst, seconds)
}
