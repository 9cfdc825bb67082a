package rtree_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/rtree"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// openCities returns a writable index of four cities, and its clean-up.
func openCities() (*rtree.Index, func()) {
	dir := must(os.MkdirTemp("", "hortree"))
	path := filepath.Join(dir, "cities.rtq")
	check(rtree.Build(context.Background(), path, rtree.Points([]rtree.Point{
		{ID: 1, Coords: []float64{4.90, 52.37}, Payload: []byte("Amsterdam")},
		{ID: 2, Coords: []float64{5.48, 51.44}, Payload: []byte("Eindhoven")},
		{ID: 3, Coords: []float64{178.44, -18.14}, Payload: []byte("Suva")},
		{ID: 4, Coords: []float64{-171.77, -13.83}, Payload: []byte("Apia")},
	}), &rtree.BuildOptions{Columns: []string{"lon", "lat"}}))
	ix := must(rtree.Open(path, &rtree.OpenOptions{Writable: true}))
	return ix, func() {
		check(ix.Close())
		check(os.RemoveAll(dir))
	}
}

func Example() {
	dir := must(os.MkdirTemp("", "hortree"))
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "points.rtq")

	points := []rtree.Point{{ID: 1, Coords: []float64{0, 0}}, {ID: 2, Coords: []float64{3, 4}}, {ID: 3, Coords: []float64{9, 9}}}
	check(rtree.Build(context.Background(), path, rtree.Points(points), nil))
	ix := must(rtree.Open(path, nil))
	defer func() { check(ix.Close()) }()
	for n, err := range ix.Nearest([]float64{3, 3}, 2, nil) {
		check(err)
		fmt.Println(n.ID, n.Coords, n.Distance)
	}
	// Output:
	// 2 [3 4] 1
	// 1 [0 0] 4.242640687119285
}

func ExampleIndex_Window() {
	ix, done := openCities()
	defer done()

	pacific := rtree.Box{Min: []float64{170, -30}, Max: []float64{-170, 0}, Wrap: true}
	var stats rtree.Stats
	for p, err := range ix.Window(pacific, &rtree.QueryOptions{Payloads: true, Stats: &stats}) {
		check(err)
		fmt.Printf("%s\n", p.Payload)
	}
	fmt.Println("block reads:", stats.BlockReads)
	// Unordered output:
	// Apia
	// Suva
	// block reads: 1
}

func ExampleIndex_Nearest() {
	ix, done := openCities()
	defer done()

	options := &rtree.QueryOptions{
		Metric:   rtree.GreatCircle,
		Payloads: true,
		Filter:   func(p rtree.Point) bool { return p.Coords[1] < 0 },
	}
	for n, err := range ix.Nearest([]float64{-179, -17}, rtree.Unlimited, options) {
		check(err)
		fmt.Printf("%s, %.0f km\n", n.Payload, n.Distance/1000)
	}
	// Output:
	// Suva, 300 km
	// Apia, 851 km
}

func ExampleIndex_Update() {
	ix, done := openCities()
	defer done()

	check(ix.Update(context.Background(), func(tx *rtree.Tx) error {
		if err := tx.Delete(rtree.Point{ID: 1, Coords: []float64{4.90, 52.37}}); err != nil {
			return err
		}
		return tx.Insert(rtree.Point{ID: 5, Coords: []float64{7.10, 50.73}, Payload: []byte("Bonn")})
	}))
	fmt.Println(must(ix.CountWithin([]float64{6, 51}, 1.5, nil)))
	// Output: 2
}

func ExampleTx_Put() {
	ix, done := openCities()
	defer done()

	check(ix.Update(context.Background(), func(tx *rtree.Tx) error {
		return tx.Put(rtree.Point{ID: 1, Coords: []float64{4.76, 52.31}, Payload: []byte("Schiphol")})
	}))
	for p, err := range ix.Get([]uint64{1}, &rtree.QueryOptions{Payloads: true}) {
		check(err)
		fmt.Printf("%s %v\n", p.Payload, p.Coords)
	}
	// Output: Schiphol [4.76 52.31]
}

func ExampleIndex_View() {
	ix, done := openCities()
	defer done()

	check(ix.View(func(view *rtree.Index) error {
		check(ix.Update(context.Background(), func(tx *rtree.Tx) error {
			_, err := tx.DeleteIDs(3, 4)
			return err
		}))
		fmt.Println("the view:", must(view.Count(rtree.Everywhere(2), nil)))
		fmt.Println("the index:", must(ix.Count(rtree.Everywhere(2), nil)))
		return nil
	}))
	// Output:
	// the view: 4
	// the index: 2
}
