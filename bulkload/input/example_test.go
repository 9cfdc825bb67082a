package input_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
)

func Example() {
	sheet := "Name;Lon;Lat\nOslo;10,75;59,91\nLima;-77,04;-12,05\n"
	r, err := input.Open(context.Background(), []string{"-"}, &input.Options{Stdin: strings.NewReader(sheet)})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = r.Close() }()

	fmt.Println(r.Schema().Names())
	for r.Next() {
		record := r.Record()
		fmt.Printf("%d %v %s\n", record.ID, record.Coords, record.Kept[0].Text)
	}
	if err := r.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [Lon Lat]
	// 0 [10.75 59.91] Oslo
	// 1 [-77.04 -12.05] Lima
}
