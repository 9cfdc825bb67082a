package table_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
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

// This makes a table of a program's own records, and moves one by its key.
func ExampleTable_Edit() {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(folder)) }()
	ctx, path := context.Background(), filepath.Join(folder, "vans.rtq")

	columns := input.Schema{Coords: []input.Column{{Name: "lon"}, {Name: "lat"}}, Kept: []input.Column{{Name: "load"}}}
	check(table.Create(ctx, path, columns, nil, nil))
	vans, err := table.Open(path, &rtree.OpenOptions{Writable: true, IndexIDs: true})
	check(err)
	defer func() { check(vans.Close()) }()
	check(vans.Edit(ctx, func(tx *table.Tx) error {
		return tx.Put(table.Record{Key: "van-a", Coords: vans.At(4.35, 50.85), Values: map[string]table.Value{"load": table.IntValue(800)}})
	}))
	check(vans.Edit(ctx, func(tx *table.Tx) error { return tx.Move("van-a", vans.At(4.7, 50.88)) }))
	for van, err := range vans.Lookup("van-a") {
		check(err)
		load, err := vans.Value(van, "load")
		check(err)
		kilos, _ := load.Int()
		fmt.Println(vans.Key(van), van.Coords, kilos)
	}
	// Output: van-a [4.7 50.88] 800
}

// buildCities returns the table of the first example, and a function that removes it.
func buildCities() (cities *table.Table, remove func()) {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	path := filepath.Join(folder, "cities.rtq")
	check(table.Build(context.Background(), path, []string{"testdata/cities.csv"}, nil, nil))
	cities, err = table.Open(path, nil)
	check(err)
	return cities, func() { check(errors.Join(cities.Close(), os.RemoveAll(folder))) }
}

// This finds the city nearest to each row of a second file, whose columns have
// other names and another order. The row's shop travels in its query's payload.
func Example_join() {
	cities, remove := buildCities()
	defer remove()

	ctx, schema := context.Background(), cities.Schema()
	shops, err := input.Open(ctx, []string{"-"}, &input.Options{
		Stdin: strings.NewReader("shop,Longitude,Latitude\nNorth,5.1,52.1\nSouth,2.1,48.8\n"),
		Match: &schema, Queries: input.PointQueries, Keep: []string{"shop"},
	})
	check(err)
	defer func() { check(shops.Close()) }()
	queries := func(yield func(rtree.Point, error) bool) {
		for shops.Next() {
			if row := shops.Record(); !yield(rtree.Point{Coords: row.Coords, Payload: row.Kept[0].Text}, nil) {
				return
			}
		}
		if err := shops.Err(); err != nil {
			yield(rtree.Point{}, err)
		}
	}

	options, err := cities.Options(rtree.GreatCircle)
	check(err)
	for match, err := range cities.Join(ctx, queries, 1, math.Inf(1), &rtree.JoinOptions{QueryOptions: *options}) {
		check(err)
		name, err := cities.Text(match.Neighbors[0].Point, "name")
		check(err)
		fmt.Printf("%s: %s\n", match.Query.Payload, name)
	}
	// Output:
	// North: Amsterdam
	// South: Paris
}

// This writes the two nearest cities of at least half a million people.
func ExampleWriter() {
	cities, remove := buildCities()
	defer remove()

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
