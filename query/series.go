package query

// A Series runs many searches by distance that differ only in where they start.
//
// Deprecated: It is no faster than a [Searcher]. Use Join or Batch of package rtree.
type Series struct {
	searcher Searcher
	tree     *Tree
	query    Query
	options  Options
	rows     Rows
}

// NewSeries returns a Series with the arguments of [Searcher.Nearest].
//
// Deprecated: See [Series].
func NewSeries(t *Tree, k int, radius float64, options *Options) (*Series, error) {
	r := &Series{tree: t, query: Query{Limit: k, Radius: radius}, rows: Rows{Sources: []uint64{}}}
	if options != nil {
		r.options = *options
	}
	if err := r.searcher.Nearest(t, make([]float64, t.axes), min(k, 0), radius, options, nil); err != nil {
		return nil, err
	}
	return r, nil
}

// Nearest answers the first of the queries, which are rows of coordinates. It hands
// the results to take, some at a time as in [Rows.Words], until that returns false.
// With [Options.Payloads] they come one by one, each with its payload.
//
// Nearest returns the number of results. If take is nil it only counts them.
func (r *Series) Nearest(queries []float64, take func(rows []float64, payload []byte) bool) (int64, error) {
	r.query.At = append([]float64{}, queries[:min(len(queries), r.tree.axes)]...)
	if r.query.Limit == 0 {
		return 0, r.searcher.Nearest(r.tree, r.query.At, 0, 0, &r.options, nil)
	}
	if take == nil {
		return r.searcher.Collect(r.tree, &r.query, &r.options, nil, nil)
	}
	return r.searcher.Collect(r.tree, &r.query, &r.options, &r.rows, func() bool {
		defer func() { r.rows = Rows{Words: r.rows.Words[:0], Sources: r.rows.Sources[:0]} }()
		return take(r.rows.Words, append(r.rows.Payloads, nil)[0])
	})
}

// Source says where the i-th of the results just handed over is stored: the id of
// its leaf, and its index there.
func (r *Series) Source(i int) (leaf, index uint32) {
	return uint32(r.rows.Sources[i] >> 32), uint32(r.rows.Sources[i])
}
