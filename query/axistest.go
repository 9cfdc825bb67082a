package query

// An axisTest is a condition on one axis of a record, of those few that no range of a
// column can express. As a [Region] it relates the box round some records to it.
type axisTest interface {
	Region
	// admits reports whether the record from low to high meets the condition.
	admits(low, high []float64) bool
}

// wrapped is an axis on which a window holds what is at least from, and what is
// at most to. A box must meet it, or lie wholly in it.
type wrapped struct {
	axis     int
	from, to float64
	wholly   bool
}

func (w wrapped) Relate(low, high []float64) Relation {
	switch l, h := low[w.axis], high[w.axis]; {
	case l >= w.from || h <= w.to:
		return Inside
	case h >= w.from || l <= w.to:
		return Across
	}
	return Outside
}

func (w wrapped) admits(low, high []float64) bool {
	relation := w.Relate(low, high)
	return relation == Inside || relation == Across && !w.wholly
}

func (w wrapped) Contains(coords []float64) bool { return w.admits(coords, coords) }

// rim leaves out the records whose insides miss that of a window on one axis. The
// inside of an interval is all but its ends, and that of a single value is itself.
type rim struct {
	axis     int
	from, to float64
}

func (r rim) Relate(low, high []float64) Relation {
	if l, h := low[r.axis], high[r.axis]; l <= r.from && r.from <= h || l <= r.to && r.to <= h {
		return Across
	}
	return Inside
}

func (r rim) admits(low, high []float64) bool {
	l, h := low[r.axis], high[r.axis]
	if r.from > r.to {
		return h > r.from || l < r.to
	}
	return h > r.from && l < r.to || l == h && r.from == r.to
}

func (r rim) Contains(coords []float64) bool { return r.admits(coords, coords) }
