package polygon_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
)

func Example() {
	dir, err := os.MkdirTemp("", "trees")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "trees.rtq")
	trees := []rtree.Point{
		{ID: 1, Coords: []float64{1, 1}}, // in the park
		{ID: 2, Coords: []float64{3, 3}}, // in its pond
		{ID: 3, Coords: []float64{5, 5}}, // on its fence
		{ID: 4, Coords: []float64{9, 9}}, // beyond
	}
	if err := rtree.Build(context.Background(), path, rtree.Points(trees), nil); err != nil {
		log.Fatal(err)
	}
	ix, err := rtree.Open(path, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = ix.Close() }()

	fence := polygon.Ring{{0, 0}, {10, 0}, {0, 10}}
	pond := polygon.Ring{{2, 2}, {4, 2}, {4, 4}, {2, 4}}
	park, err := polygon.New([]polygon.Part{{fence, pond}}, 0, 1)
	if err != nil {
		log.Fatal(err)
	}
	count, err := ix.CountInside(park, nil)
	fmt.Println(count, err)
	// Output: 2 <nil>
}
