package bench_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hortree/hortree/bench"
)

func ExampleReads() {
	data := bench.Data{Name: "uniform", Dims: 8, Points: 10_000}
	options := &bench.Options{Orders: []string{"hyperorthogonal"}, Workloads: []string{"nearest-10"}}
	report, err := bench.Reads(context.Background(), data, options)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range report.Rows {
		fmt.Printf("%s, sketches %v: %.0f block reads\n", row.Order, row.Sketches, row.Mean)
	}
	// Output:
	// hyperorthogonal, sketches false: 40 block reads
	// hyperorthogonal, sketches true: 7 block reads
	// butz, sketches false: 41 block reads
	// butz, sketches true: 7 block reads
}
