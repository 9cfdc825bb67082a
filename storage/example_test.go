package storage_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/storage"
)

// Write a file of one leaf, and read it back.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "example")
	check(err)
	path := filepath.Join(dir, "points.rtq")

	draft, err := storage.Create(path, false)
	check(err)
	defer draft.Discard()
	header := &storage.Header{Dims: 2, LeafSize: 4, NextID: 9}
	var block storage.Block
	block.Encode(header, []storage.Point{{ID: 7, Coords: []float64{1, 4}}, {ID: 8, Coords: []float64{3, 2}}})
	check(draft.Append(&block))
	check(draft.Finish(header))
	check(draft.Publish())

	file, err := storage.Open(path, false)
	check(err)
	snapshot, err := file.Snapshot()
	check(err)
	reader := snapshot.Reader()
	for summary, err := range snapshot.Summaries() {
		check(err)
		leaf, err := reader.Leaf(&summary.Ref)
		check(err)
		fmt.Println("box", summary.Min, summary.Max, "columns", leaf.Columns, "ids", leaf.IDs)
	}
	check(errors.Join(snapshot.Close(), file.Close(), os.RemoveAll(dir)))
	// Output: box [1 2] [3 4] columns [1 3 4 2] ids [7 8]
}
