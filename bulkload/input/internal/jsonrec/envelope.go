package jsonrec

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// An envelope is an object around the array of records.
type envelope struct {
	key   string   // whose value is the array
	at    int      // where its items start; 0 if there is no envelope
	names []string // from a key "columns", as pandas writes it
	crs   string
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
func openEnvelope(sc *jsonscan.Scanner) (e envelope) {
	own := outlineOf(sc.Text[sc.At:])
	longest := 0
	for k := range sc.Keys {
		key, probe := string(k), *sc
		value := sc.Skip()
		switch key {
		case "columns":
			e.names = namesIn(value)
		case "crs", "spatialReference":
			e.crs = crsIn(value)
		}
		if probe.Peek() != '[' {
			continue
		}
		probe.At++
		start, size := probe.At, len(value)
		if sc.IsCut() {
			size = len(sc.Text)
		}
		c := probe.Peek()
		// Positions are not records, if they may yet turn out to be those of a geometry.
		if probe.At++; key == "coordinates" && c == '[' && (probe.Peek() == '[' || sc.IsCut() && (len(own.keys) == 1 || own.hasShapeType())) {
			continue
		}
		holdsRecords := c == '{' || c == '[' && key != "features" || c == ']' && key == "features"
		if holdsRecords && (e.at == 0 || cmp.Or(rank(key)-rank(e.key), size-longest) > 0) {
			e.key, e.at, longest = key, start, size
		}
	}
	switch {
	case own.has("type", `"FeatureCollection"`):
	case sc.Err == nil && sc.NextRecord() == '{', // one of a sequence
		own.isFeature(), own.hasShapeType() && own.has("coordinates", ""),
		rank(e.key) == 0 && place.Usual(own.keys) != nil:
		return envelope{crs: e.crs}
	}
	return e
}

// crsIn returns the coordinate reference system that a value names, in the
// manner of the GeoJSON of 2008 or of ArcGIS, or "".
func crsIn(value []byte) string {
	var crs struct {
		Properties struct {
			Name string
			Code json.Number
		}
		LatestWKID, WKID json.Number
		WKT              string
	}
	if json.Unmarshal(value, &crs.Properties.Name) != nil && json.Unmarshal(value, &crs) != nil {
		return ""
	}
	if code, err := strconv.Atoi(string(cmp.Or(crs.Properties.Code, crs.LatestWKID, crs.WKID))); err == nil {
		return geometry.Numbered(code)
	}
	return cmp.Or(crs.Properties.Name, crs.WKT)
}
