package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// doubts is what an answer remembers in order to warn of each thing once.
type doubts struct {
	told            map[string]bool
	longitudeChecks int
	// A window of another kind than a box was asked, and one of them met the box
	// round all the rows.
	placed, reached bool
	unwrapped       bool
	radiusless      int64
}

// maxLongitudeChecks bounds what a batch of windows spends on one warning.
const maxLongitudeChecks = 100

func (a *Answer) warn(warnings ...error) {
	for _, warning := range warnings {
		if a.doubts.told == nil {
			a.doubts.told = map[string]bool{}
		}
		if text := warning.Error(); !a.doubts.told[text] && a.question.Notify != nil {
			a.doubts.told[text] = true
			a.question.Notify(warning)
		}
	}
}

func (a *Answer) warnf(format string, args ...any) { a.warn(message.Errorf(format, args...)) }

// doubtMeasure says what a search by distance assumes.
func (a *Answer) doubtMeasure() error {
	q, p := &a.question, a.table.place
	if q.Metric != rtree.GreatCircle {
		a.doubtGuessedAxes()
		return nil
	}
	switch east, north := a.name(p.East), a.name(p.North); {
	case p.Assumed:
		a.warnf("no names say where the place is, so %s is taken for longitude and %s for latitude", east, north)
	case !p.Degrees:
		a.warnf("%s is taken for longitude and %s for latitude, in degrees", east, north)
	case p.Sky:
		a.warnf("distances are metres on a sphere of the Earth's size; divide by %.2f for degrees", degree)
	}
	off, err := a.table.offGlobe(&a.info)
	if off != nil {
		a.warnf("%w, and left out", off)
	}
	return err
}

// offGlobe returns a warning of the rows whose latitude is none, if there are any.
func (t *Table) offGlobe(info *rtree.Info) (warning, err error) {
	lat := t.place.North
	if info.Points == 0 || info.Min[lat] >= -90 && info.Max[lat] <= 90 {
		return nil, nil
	}
	rows := "some rows are"
	if info.Holds == rtree.HoldsPoints {
		globe := rtree.Everywhere(info.Dims)
		globe.Min[lat], globe.Max[lat] = -90, 90
		on, err := t.Count(globe, nil)
		if err != nil {
			return nil, err
		}
		rows = amount(info.Points-on, "point is", "points are")
	}
	return message.Errorf("%s off the globe, as %s is not from -90 to 90", rows, t.schema.Coords[lat].Name), nil
}

// doubtGuessedAxes warns of the axes that count in a distance beside the place, though
// nobody has asked for them.
func (a *Answer) doubtGuessedAxes() {
	q, p := &a.question, a.table.place
	if p.Assumed || q.At.Given() || q.Weights.Given() && q.Weights.Names == nil || a.hasShapes() && q.Each == nil {
		return
	}
	settled := append([]int{p.East, p.North, p.Height}, a.absent...)
	for _, name := range q.Weights.Names {
		axis, _ := a.table.Axis(name) // it has been found before
		settled = append(settled, axis)
	}
	var names []string
	for axis, c := range a.schema.Coords {
		if slices.Contains(a.schema.Guessed, c.Name) && !slices.Contains(settled, axis) {
			names = append(names, c.Name)
		}
	}
	if len(names) == 1 {
		a.warnf("%s was guessed to be an axis, so it counts in distances; %v %[1]s=0 leaves it out", names[0], optionWeights)
	} else if len(names) > 1 {
		a.warnf("%s were guessed to be axes, so they count in distances; %v %s=0 leaves them out", strings.Join(names, ", "), optionWeights, strings.Join(names, "=0,"))
	}
}

// mayBeDegrees reports whether nothing speaks against a place of longitude and latitude.
func (a *Answer) mayBeDegrees() bool {
	p, low, high := a.table.place, a.info.Min, a.info.Max
	if _, known := a.schema.CRS.Degrees(); known || p.Degrees || p.North < 0 || a.info.Points == 0 {
		return p.Degrees
	}
	return low[p.East] >= -180 && high[p.East] <= 360 && low[p.North] >= -90 && high[p.North] <= 90
}

// doubtEdges warns of a shape that may be meant to go the other way round the globe.
func (a *Answer) doubtEdges(s shape.Shape) {
	if !a.question.Wrap && !a.doubts.unwrapped && a.mayBeDegrees() && s.NeedsWrap() {
		a.doubts.unwrapped = true
		a.warnf("a query has an edge that spans more than 180 degrees of longitude, and is taken as written; if it crosses the antimeridian or goes round a pole, give %v", optionWrap)
	}
}

// doubtPlace takes note of the box round a window that is a place or a shape.
func (a *Answer) doubtPlace(box rtree.Box, isShape bool) {
	d := &a.doubts
	d.placed, d.reached = true, d.reached || a.info.Points == 0 || box.Relate(a.info.Min, a.info.Max) != rtree.Outside
	if a.asker.Wrap && (isShape || a.info.Holds == rtree.HoldsShapes) {
		return
	}
	if _, _, missed := a.otherLongitudes(box); missed {
		east, remedy := a.table.place.East, message.Errorf("%v matches longitudes that are 360 apart", optionWrap)
		if !isShape && a.info.Holds != rtree.HoldsShapes {
			remedy = message.Errorf("give them as the index counts them")
		}
		a.warnf("%s runs from %.13g to %.13g in the index, so queries that count it otherwise miss rows; %w", a.name(east), a.info.Min[east], a.info.Max[east], remedy)
	}
}

// doubtBox warns of a window that misses rows because it counts longitude from -180
// and the index from 0, or the other way round.
func (a *Answer) doubtBox(box rtree.Box) {
	if a.asker.Wrap && a.info.Holds == rtree.HoldsShapes {
		return
	}
	low, shift, missed := a.otherLongitudes(box)
	if !missed {
		return
	}
	east, seam := a.table.place.East, 90-shift/4 // the index has what lies beyond the seam at a shift
	spell := func(x float64) string { return strconv.FormatFloat(x, 'g', 13, 64) }
	moved := func(x float64) float64 {
		if (x-seam)*shift < 0 {
			return x + shift
		}
		return x
	}
	high, name := box.Max[east], a.name(east)
	remedy := message.Errorf("%v %s=%s..%s", optionWhere, name, spell(moved(low)), spell(moved(high)))
	if moved(low) > moved(high) {
		remedy = message.Errorf("%w %v", remedy, optionWrap)
	}
	a.warnf("%s runs from %s to %s in the index, so %s..%s misses points at those longitudes; in the index's terms that range is %w",
		name, spell(a.info.Min[east]), spell(a.info.Max[east]), spell(low), spell(high), remedy)
}

// otherLongitudes reports, at most once, that a box would hold rows if it were moved by
// a whole turn. It returns the box's west, and that shift.
func (a *Answer) otherLongitudes(box rtree.Box) (low, shift float64, missed bool) {
	if !a.table.place.Degrees || a.info.Points == 0 || a.doubts.longitudeChecks >= maxLongitudeChecks {
		return 0, 0, false
	}
	east := a.table.place.East
	low, high := box.Min[east], box.Max[east]
	if math.IsInf(low, -1) && high < 0 {
		low = -180
	}
	switch {
	case !(low <= high && high-low < 360):
		return 0, 0, false
	case low < 0 && a.info.Max[east] > 180 || low < -180 && a.info.Max[east] > 0:
		shift = 360
	case high > 180 && a.info.Min[east] < 0:
		shift = -360
	default:
		return 0, 0, false
	}
	a.doubts.longitudeChecks++
	other := rtree.Box{Min: slices.Clone(box.Min), Max: slices.Clone(box.Max), Wrap: box.Wrap}
	other.Min[east], other.Max[east] = low+shift, high+shift
	for _, err := range a.table.Index.Search(a.meeting.Box(other), nil) {
		a.doubts.longitudeChecks = maxLongitudeChecks
		return low, shift, err == nil // the query itself reports damage
	}
	return 0, 0, false
}

// conclude says what only the whole of the queries can show.
func (a *Answer) conclude() {
	if a.file != nil && a.file.Skipped() > 0 {
		a.warnf("skipped %s", amount(a.file.Skipped(), "bad record", "bad records"))
	}
	if n := a.doubts.radiusless; n > 0 {
		a.warnf("%s no radius of 0 or more in %s, and so found nothing", amount(n, "row has", "rows have"), a.question.RadiusColumn)
	}
	a.warn(a.where.misfitWarnings()...)
	if p, d := a.table.place, &a.doubts; d.placed && !d.reached && a.totals.Results == 0 && a.file != nil && p.North >= 0 {
		queries := "query"
		if a.question.In != "" {
			queries = "polygon"
		}
		a.warnf("no %s comes near the %v, whose %s runs from %.7g to %.7g and %s from %.7g to %.7g; coordinates are never converted from one system to another",
			queries, a.info.Holds, a.name(p.East), a.info.Min[p.East], a.info.Max[p.East], a.name(p.North), a.info.Min[p.North], a.info.Max[p.North])
	}
}
