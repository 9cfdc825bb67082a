package table_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// Each shop gets its nearest large city within 100 km, as with rtq nearest --queries.
func ExampleTable_Ask() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "ask")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "cities.rtq")
	const rows = "name,lon,lat,pop\nAmsterdam,4.90,52.37,\"930,000\"\nZeist,5.23,52.09,\"65,000\"\nParis,2.35,48.86,\"2,100,000\"\n"
	check(table.Build(ctx, path, nil, &input.Options{Stdin: strings.NewReader(rows)}, nil))
	cities, err := table.Open(path, nil)
	check(err)
	defer func() { check(cities.Close()) }()

	answer, err := cities.Ask(ctx, &table.Question{
		Queries: "-", Read: &input.Options{Stdin: strings.NewReader("shop,lat,lon\nNorth,52.1,5.1\nSouth,37.4,-6.0\n")},
		K: 1, Radius: &table.Length{Value: 100, Unit: "km"}, Metric: rtree.GreatCircle,
		Where: []string{"pop>500000"}, Carry: []string{"shop"}, Unmatched: true,
	})
	check(err)
	defer func() { check(answer.Close()) }()
	for row, err := range answer.Rows(ctx) {
		if check(err); row.Result == nil {
			fmt.Printf("%s: none\n", row.Carried[0].Text)
			continue
		}
		name, err := cities.Text(row.Result.Point, "name")
		check(err)
		fmt.Printf("%s: %s, %.0f km\n", row.Carried[0].Text, name, row.Result.Distance/1000)
	}
	// Output:
	// North: Amsterdam, 33 km
	// South: none
}
