package table

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/rtree"
)

const (
	// adviceSamples is the most queries of a batch that are studied.
	adviceSamples = 128
	// A batch is told of a scale only if that would divide its reads by
	// adviceGain, and save adviceSaving of them.
	adviceGain, adviceSaving = 1.8, 100
)

// A sample keeps a fair sample of the places and boxes of a batch, however long.
// The zero value is empty.
type sample struct {
	kept   []rtree.SampleQuery
	seen   int64
	random rand.PCG
}

// add counts a query, and perhaps keeps a copy of it.
func (s *sample) add(q *rtree.Query, box *rtree.Box) {
	s.seen++
	at := int(min(s.random.Uint64()%uint64(s.seen), adviceSamples))
	if len(s.kept) < adviceSamples {
		// This shuffles them, so that the first few are a fair sample too.
		s.kept = append(s.kept, rtree.SampleQuery{})
		s.kept[len(s.kept)-1] = s.kept[at]
	} else if at == adviceSamples {
		return
	}
	s.kept[at] = rtree.SampleQuery{At: slices.Clone(q.At), K: q.Limit, Radius: q.Radius}
	if q.At == nil {
		s.kept[at].Box = rtree.Box{Min: slices.Clone(box.Min), Max: slices.Clone(box.Max), Wrap: box.Wrap}
	}
}

// Advice returns a scale under which the queries would have read far fewer leaves, and
// false if it finds none. Call it once the rows have been taken. It runs some of the
// queries again, if they have read enough for that to be worth while.
func (a *Answer) Advice(ctx context.Context) (rtree.Advice, bool) {
	s, reads := &a.sample, float64(a.totals.BlockReads)
	least := max(float64(s.seen), float64(a.totals.Results)/float64(a.info.LeafSize)) // under any scale
	if s.seen < 2 || s.seen < a.totals.Queries/2 || !worthwhile(reads, least) {
		return rtree.Advice{}, false
	}
	// Studying a query costs as much as running several.
	samples := s.kept[:min(len(s.kept), int(min(max(s.seen/8, 16), adviceSamples)))]
	options := a.options
	options.Filter, options.Payloads = nil, false // alone, each might test every row
	for i := range samples {
		samples[i].Options = &options
	}
	advice, err := a.table.SuggestScale(ctx, samples)
	if err != nil { // the queries have their answers, so this is no reason to fail them
		return rtree.Advice{}, false
	}
	// If the samples were cheaper than the rest, the prediction is too low as well.
	now := reads / float64(s.seen)
	advice.Reads, advice.PredictedReads = now, advice.PredictedReads*max(now/advice.Reads, 1)
	return advice, worthwhile(reads, advice.PredictedReads*float64(s.seen))
}

// worthwhile reports whether the reads of a batch would fall enough to say so.
func worthwhile(now, then float64) bool { return now >= adviceGain*then && now-then >= adviceSaving }
