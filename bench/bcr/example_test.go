package bcr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hortree/hortree/bench/bcr"
	"github.com/hortree/hortree/curve"
)

func ExampleWorst() {
	for _, kind := range []curve.Kind{curve.Hyperorthogonal, curve.Butz} {
		ratio, err := bcr.Worst(context.Background(), kind, 6)
		if err != nil {
			log.Fatal(err)
		}
		paper, _ := bcr.Published(kind, 6)
		fmt.Printf("%v: %.3f (paper: %.2f)\n", kind, ratio, paper)
	}
	// Output:
	// hyperorthogonal: 3.877 (paper: 3.88)
	// butz: 10.648 (paper: 10.65)
}
