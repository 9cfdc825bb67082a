package table_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// This indexes a CSV file that has the columns name, lat, lon and population,
// and prints the name of the row nearest to Brussels.
func Example() {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "cities.rtq")

	check(table.Build(context.Background(), path, []string{"testdata/cities.csv"}, nil, nil))
	cities, err := table.Open(path, nil)
	check(err)
	defer func() { check(cities.Close()) }()
	options, err := cities.Options(rtree.GreatCircle)
	check(err)
	for city, err := range cities.Nearest(cities.At(4.35, 50.85), 1, options) {
		check(err)
		name, err := cities.Text(city.Point, "name")
		check(err)
		fmt.Printf("%s, %.0f km\n", name, city.Distance/1000)
	}
	// Output: Leuven, 25 km
}

// This writes the two nearest cities of at least half a million people.
func ExampleWriter() {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "cities.rtq")
	check(table.Build(context.Background(), path, []string{"testdata/cities.csv"}, nil, nil))
	cities, err := table.Open(path, nil)
	check(err)
	defer func() { check(cities.Close()) }()

	large, err := cities.Options(rtree.GreatCircle, "population=500000..")
	check(err)
	w, err := cities.NewWriter(os.Stdout, &table.WriteOptions{Format: "jsonl"})
	check(err)
	for city, err := range cities.Nearest(cities.At(4.35, 50.85), 2, large) {
		check(err)
		line, err := w.Append(nil, &table.Row{Result: &city})
		check(err)
		_, err = w.Write(line)
		check(err)
	}
	check(w.Close())
	// Output:
	// {"id":1,"lat":51.22,"lon":4.4,"name":"Antwerp","population":540000}
	// {"id":0,"lat":52.37,"lon":4.9,"name":"Amsterdam","population":930000}
}
