package jsonrec

import (
	"cmp"

	"github.com/hortree/hortree/bulkload/internal/place"
)

// An envelope is an object around the array of records.
type envelope struct {
	key   string   // whose value is the array
	at    int      // where its items start; 0 if there is no envelope
	names []string // from a key "columns", as pandas writes it
}

// rank orders the keys that may hold the records.
func rank(key string) int {
	switch key {
	case "features":
		return 2
	case "data", "points", "records", "rows", "items", "results":
		return 1
	}
	return 0
}

// openEnvelope looks for the records in the object that comes next: under a
// usual key, else in its longest array. It finds none if the object is itself
// a record.
func openEnvelope(sc *scanner) (e envelope) {
	own := outlineOf(sc.text[sc.at:])
	longest := 0
	for k := range sc.keys {
		key, probe := string(k), *sc
		value := sc.skip()
		if key == "columns" {
			e.names = namesIn(value)
		}
		if probe.peek() != '[' {
			continue
		}
		probe.at++
		size := len(value)
		if sc.isCut() {
			size = len(sc.text)
		}
		c := probe.peek()
		holdsRecords := c == '{' || c == '[' && key != "features" || c == ']' && key == "features"
		if holdsRecords && (e.at == 0 || cmp.Or(rank(key)-rank(e.key), size-longest) > 0) {
			e.key, e.at, longest = key, probe.at, size
		}
	}
	switch {
	case own.has("type", `"FeatureCollection"`):
	case sc.err == nil && sc.nextRecord() == '{', // one of a sequence
		own.isFeature(), own.isGeometry(),
		rank(e.key) == 0 && place.Usual(own.keys) != nil:
		return envelope{}
	}
	return e
}
