package input

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// A guess is a column that became a coordinate only because it holds numbers.
// It is given up, and the column is kept instead, rather than lose a point for
// a value that it lacks or round the digits of a long id.

// An unfit is a guess that has to be given up.
type unfit struct {
	name string
	fault
}

var errRounded = errors.New("has more digits than a coordinate can hold")

// placeOf returns the place among some columns, by their indexes in the file.
func (f *file) placeOf(columns []int) (place.Place, bool) {
	names := make([]string, len(f.columns))
	for _, i := range columns {
		names[i] = f.columns[i].name
	}
	return place.Find(names)
}

// markGuesses marks the guesses among axes that nobody chose.
func (f *file) markGuesses(axes []int) {
	p, isPlaced := f.placeOf(axes)
	// Without names, the first numbers beside a label stand in for the place.
	if isLabelled := len(f.ownColumns()) > len(axes) && len(axes) > 2 && f.head.Delimiter != 0 && !f.isXYZ; !f.named && isLabelled {
		p, isPlaced = place.Place{East: axes[0], North: axes[1], Height: -1}, true
	} else if !f.named {
		return
	}
	if len(f.head.Point) > 0 || len(axes) < 2 {
		return
	}
	for _, i := range axes {
		c := &f.columns[i]
		if isPlaced && (i == p.East || i == p.North || !p.Degrees && i == p.Height && place.RoleOf(c.name) == place.Z) {
			continue
		}
		// Nanoseconds since 1970 are also too long, but lose nothing that matters.
		c.optional = isPlaced
		c.exact = !c.isTime() && (isPlaced && !hasWord(c.name, "t", "ts", "ns", "time", "timestamp", "stamp", "epoch", "nanos", "date") ||
			strings.HasSuffix(squash(c.name), "id") || hasWord(c.name, "key", "code", "hash", "serial"))
	}
}

func hasWord(name string, words ...string) bool {
	return slices.ContainsFunc(place.Words(name), func(word string) bool { return slices.Contains(words, word) })
}

// dropUnfit returns axes without the guesses that the first chunk, or an
// earlier reading, has shown to be unfit.
func (f *file) dropUnfit(axes []int) []int {
	trial := batch{source: source{plan: &plan{
		opts: &settings{Options: Options{SkipBad: true}}, id: field{index: -1}, radius: field{index: -1}, revisable: true, delimited: f.head.Delimiter != 0,
	}}}
	for _, i := range axes {
		axis := f.axis(i)
		if c := &f.columns[i]; c.hours > 0 && !c.optional {
			axis.angle = declination
		}
		trial.plan.axes = append(trial.plan.axes, axis)
	}
	if trial.unfit = slices.Clone(f.opts.unfit); f.chunk != nil && trial.plan.hasGuesses() {
		_ = f.chunk.Scan(trial.add) // an error is left for decoding to report in its turn
	}
	for _, u := range trial.unfit {
		if at := slices.Index(axes, f.byName(u.name)); at >= 0 && len(axes) > 1 {
			axes = slices.Delete(axes, at, at+1)
			where := ""
			if u.line > 0 {
				where = fmt.Sprintf("line %d: ", u.line)
			}
			f.note("%q is not taken as a coordinate (%s%v); %v chooses", u.name, where, u.err, option.Columns)
		}
	}
	return axes
}

func (p *plan) hasGuesses() bool {
	return slices.ContainsFunc(p.axes, func(a field) bool { return a.optional || a.exact })
}

// mayBeRevised reports whether later records could change how the input is read.
func (p *plan) mayBeRevised() bool {
	return p.revisable && p.hasGuesses() || p.overturnedBy != 0 || p.opts.seen != 0 || p.opts.unfit != nil
}

// isRounded reports whether a cell holds a whole number that x, its value,
// would not give back digit for digit.
func isRounded(c *table.Cell, x float64) bool {
	if math.Abs(x) < 1<<53 || c.Type == table.Float || c.Type == table.Float32 {
		return false
	}
	digits := bytes.TrimLeft(scalar.Trim(c.Append(nil)), "+-0")
	return len(bytes.Trim(digits, "0123456789")) == 0 && string(digits) != strconv.FormatFloat(math.Abs(x), 'f', -1, 64)
}

// mayBeRounded reports whether any coordinate of the batch needs isRounded.
func (b *batch) mayBeRounded() bool {
	dims := len(b.plan.axes)
	for axis := range dims {
		for i := axis; b.plan.axes[axis].exact && i < len(b.Coords); i += dims {
			if math.Abs(b.Coords[i]) >= 1<<53 {
				return true
			}
		}
	}
	return false
}
