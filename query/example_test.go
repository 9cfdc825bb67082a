package query_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A search needs only a snapshot of some leaves, in any order.
func Example() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "example")
	must(err)
	defer func() { must(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "index")

	header := &storage.Header{Dims: 2, LeafSize: 2}
	draft, err := storage.Create(path, false)
	must(err)
	defer draft.Discard()
	for _, leaf := range [][]storage.Point{
		{{ID: 1, Coords: []float64{0, 0}}, {ID: 2, Coords: []float64{3, 4}}},
		{{ID: 3, Coords: []float64{50, 50}}},
	} {
		var block storage.Block
		block.Encode(header, leaf)
		must(draft.Append(&block))
	}
	must(draft.Finish(header))
	must(draft.Publish())

	file, err := storage.Open(path, false)
	must(err)
	defer func() { must(file.Close()) }()
	snapshot, err := file.Snapshot()
	must(err)
	defer func() { must(snapshot.Close()) }()
	tree, err := query.Load(snapshot)
	must(err)

	var (
		searcher query.Searcher
		stats    query.Stats
	)
	must(searcher.Nearest(tree, []float64{0, 0}, 2, math.Inf(1), &query.Options{Stats: &stats}, func(n query.Neighbor, _ error) bool {
		fmt.Println("point", n.ID, "at distance", n.Distance)
		return true
	}))
	fmt.Println("block reads:", stats.BlockReads)
	// Output:
	// point 1 at distance 0
	// point 2 at distance 5
	// block reads: 1
}
