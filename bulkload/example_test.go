package bulkload_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/storage"
)

// Pack makes an index in an order of one's own, here row by row. Package rtree
// can open and query the file.
func ExamplePack() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	rows := func(yield func(storage.Point, error) bool) {
		for i := range 6 {
			if !yield(storage.Point{ID: uint64(i), Coords: []float64{float64(i % 3), float64(i / 3)}}, nil) {
				return
			}
		}
	}
	dir, err := os.MkdirTemp("", "example")
	must(err)
	defer func() { must(os.RemoveAll(dir)) }()
	draft, err := storage.Create(filepath.Join(dir, "index"), false)
	must(err)
	defer draft.Discard()
	must(bulkload.Pack(context.Background(), draft, rows, bulkload.Options{LeafSize: 3}))
	must(draft.Publish())

	file, err := storage.Open(filepath.Join(dir, "index"), false)
	must(err)
	snapshot, err := file.Snapshot()
	must(err)
	for leaf, err := range snapshot.Summaries() {
		must(err)
		fmt.Println(leaf.Count, "points from", leaf.Min, "to", leaf.Max)
	}
	must(snapshot.Close())
	must(file.Close())
	// Output:
	// 3 points from [0 0] to [2 0]
	// 3 points from [0 1] to [2 1]
}
