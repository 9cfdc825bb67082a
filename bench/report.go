package bench

import (
	"slices"

	"github.com/hortree/hortree/curve"
)

// A Report is the outcome of [Reads] on one set of data.
type Report struct {
	Data string `json:"data"`
	// WorstCase marks data and queries that were made to hurt Butz's curve.
	WorstCase bool `json:"worst_case"`
	// Boxes says that the records, which Points counts, are boxes.
	Boxes    bool `json:"boxes,omitempty"`
	Dims     int  `json:"dims"`
	Points   int  `json:"points"`
	LeafSize int  `json:"leaf_size"`
	// Scale and QueryScale are as chosen: never automatic.
	Scale        curve.Scale `json:"scale"`
	QueryScale   curve.Scale `json:"query_scale"`
	ShuffledAxes bool        `json:"shuffled_axes"`
	Seeds        int         `json:"seeds"`
	Queries      int         `json:"queries"` // for each seed and workload

	// Leaves and SketchBytes are those of Butz's order. The others have the same, but
	// for the one or two leaves that a curve gives to outliers.
	Leaves      int   `json:"leaves"`
	SketchBytes int64 `json:"sketch_bytes"`

	Volumes []Volume `json:"volumes"`
	// Rows are by workload, then by order, then without sketches and with.
	Rows []Row `json:"rows"`
}

// A Volume describes the leaves' boxes in one order. At 1 a box is just large
// enough that the leaves could tile the data's bounding box, whose flat axes do
// not count. In the worst case it is just large enough for the cells that its
// points fill, which makes it the box-to-curve ratio.
type Volume struct {
	Order string  `json:"order"`
	Mean  float64 `json:"mean"`
	Worst float64 `json:"worst"`
}

// A Row is the block reads of one workload on one index, over all seeds.
type Row struct {
	Workload string `json:"workload"`
	Order    string `json:"order"`
	Sketches bool   `json:"sketches"`

	// Results is the mean number of results, and Floor that of the leaves that
	// hold one. No search of these leaves could read fewer.
	Results float64 `json:"results"`
	Floor   float64 `json:"floor"`

	Mean float64 `json:"mean"`
	P99  int64   `json:"p99"`
	Max  int64   `json:"max"`
	// VsButz is Mean over that of Butz's order with the same sketch setting, so
	// it shows the effect of the order alone. It is nil if that read nothing.
	VsButz *Ratio `json:"vs_butz"`
}

// Row returns the row with these keys, or the zero Row if there is none.
func (r *Report) Row(workload, order string, sketches bool) Row {
	for _, row := range r.Rows {
		if row.Workload == workload && row.Order == order && row.Sketches == sketches {
			return row
		}
	}
	return Row{}
}

func (e *experiment) report(data Data, l *layout) *Report {
	butz := e.tallies[slices.IndexFunc(e.orders, func(o order) bool { return o.name == baseline })]
	r := &Report{
		Data: data.label(), WorstCase: data.isWorstCase(), Boxes: data.hasBoxes(), Dims: data.Dims, Points: l.set.Len(), LeafSize: l.leafSize,
		Scale: l.scale, QueryScale: l.queryScale, ShuffledAxes: e.ShuffleAxes && !data.isWorstCase(),
		Seeds: e.Seeds, Queries: e.Queries, Leaves: butz[1].info.Leaves, SketchBytes: butz[1].info.SketchBytes,
	}
	for i, o := range e.orders {
		volumes := e.tallies[i][0].volumes
		r.Volumes = append(r.Volumes, Volume{o.name, sum(volumes) / float64(len(volumes)), slices.Max(volumes)})
	}
	n := float64(e.Seeds * e.Queries)
	for w, load := range e.workloads {
		for i, o := range e.orders {
			for j, t := range e.tallies[i] {
				reads := t.reads[w]
				r.Rows = append(r.Rows, Row{
					Workload: load.Name, Order: o.name, Sketches: t.info.Sketches,
					Results: float64(e.results[w]) / n, Floor: float64(t.useful[w]) / n,
					Mean: sum(reads) / n, P99: percentile(reads, 99), Max: slices.Max(reads),
					VsButz: pairedRatio(reads, butz[j].reads[w], e.Seeds),
				})
			}
		}
	}
	return r
}
