package curve_test

import (
	"fmt"
	"log"
	"math/big"
	"slices"

	"github.com/hortree/hortree/curve"
)

// Fit a curve to points of any size, and sort them along it.
func Example() {
	points := [][]float64{{9, 1}, {1, 9}, {1, 1}, {9, 9}, {2, 8}, {1e300, 5}}
	sample := curve.NewSample(2)
	for _, p := range points {
		sample.Add(p)
	}
	order, err := curve.Fit(curve.Hyperorthogonal, curve.Scale{}, sample)
	if err != nil {
		log.Fatal(err)
	}
	slices.SortFunc(points, order.Compare)
	fmt.Println(points)
	// Output: [[1 1] [9 1] [9 9] [2 8] [1 9] [1e+300 5]]
}

func ExampleCurve_Index() {
	c, err := curve.New(curve.Hyperorthogonal, 3)
	if err != nil {
		log.Fatal(err)
	}
	const bits = 2 // a grid of 4 by 4 by 4
	index, err := c.Index([]uint64{2, 0, 1}, bits)
	if err != nil {
		log.Fatal(err)
	}
	previous, err := c.Cell(new(big.Int).Sub(index, big.NewInt(1)), bits)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(index, previous, c.CompareCells(previous, []uint64{2, 0, 1}, bits))
	// Output: 9 [2 0 0] -1
}

func ExampleCurve_Point() {
	c, err := curve.New(curve.HyperorthogonalFace, 3)
	if err != nil {
		log.Fatal(err)
	}
	entry, err := c.Point(big.NewFloat(0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", entry)
	// Output: [0.3333 0.3333 0.0000]
}

// Longitude, latitude and Unix time have spreads too unequal for one unit.
func ExampleOrder_Resolved() {
	sample := curve.NewSample(3)
	sample.Add([]float64{
		-121, 32, 1.6e9,
		-114, 37, 1.7e9,
	})
	order, err := curve.Fit(curve.Hyperorthogonal, curve.Scale{}, sample)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.Scale(), order.Resolved(), order.Resolved().Units)
	// Output: auto spread [7 5 1e+08]
}
