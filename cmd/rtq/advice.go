package main

import (
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

const (
	// adviceSamples is the most queries of a batch that are studied.
	adviceSamples = 128
	// A batch is told of a scale only if that would divide its reads by
	// adviceGain, and save adviceSaving of them.
	adviceGain, adviceSaving = 1.8, 100
)

// A batchSample keeps a fair sample of the queries of a batch, however long.
// The zero value is empty.
type batchSample struct {
	kept   []rtree.SampleQuery
	seen   int64
	random rand.PCG
}

// add counts a query, and perhaps keeps a copy of it.
func (s *batchSample) add(q rtree.SampleQuery) {
	s.seen++
	at := int(min(s.random.Uint64()%uint64(s.seen), adviceSamples))
	if len(s.kept) < adviceSamples {
		// This shuffles them, so that the first few are a fair sample too.
		s.kept = append(s.kept, q)
		s.kept[len(s.kept)-1] = s.kept[at]
	} else if at == adviceSamples {
		return
	}
	q.At, q.Box.Min, q.Box.Max = slices.Clone(q.At), slices.Clone(q.Box.Min), slices.Clone(q.Box.Max)
	s.kept[at] = q
}

// advise prints the command that gives the index a better scale, if the batch,
// which had so many results and block reads, would read far less under one.
func (s *batchSample) advise(cmd *cobra.Command, ix *openIndex, results, reads int64) {
	least := max(float64(s.seen), float64(results)/float64(ix.info.LeafSize)) // under any scale
	if s.seen < 2 || !worthwhile(float64(reads), least) {
		return
	}
	// Studying a query costs as much as running several.
	samples := s.kept[:min(len(s.kept), int(min(max(s.seen/8, 16), adviceSamples)))]
	advice, err := ix.SuggestScale(cmd.Context(), samples)
	if err != nil { // the batch has its answers, so this is no reason to fail it
		return
	}
	// If the samples were cheaper than the rest, the prediction is too low as well.
	now := float64(reads) / float64(s.seen)
	then := advice.PredictedReads * max(now/advice.Reads, 1)
	if worthwhile(float64(reads), then*float64(s.seen)) {
		notef(cmd, "these queries read %.0f leaves each, and would read about %.0f after: rtq compact %s --scale %v",
			now, then, shellWord(ix.path), advice.Scale)
	}
}

// worthwhile reports whether the reads of a batch would fall enough to say so.
func worthwhile(now, then float64) bool { return now >= adviceGain*then && now-then >= adviceSaving }

var plainWord = regexp.MustCompile(`^[\pL\pN_./:,+@=-]+$`)

// shellWord returns a path in the form in which a shell passes it on as one.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch {
	case plainWord.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
