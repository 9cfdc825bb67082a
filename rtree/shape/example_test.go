package shape_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Which zone holds this position?
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "zones.rtq")

	harbour, err := shape.Polygon([][2]float64{{4.2, 51.2}, {4.4, 51.2}, {4.3, 51.4}})
	check(err)
	record, err := harbour.Record(1, []byte("harbour"))
	check(err)
	check(rtree.Build(context.Background(), path, rtree.Points([]rtree.Point{record}), &rtree.BuildOptions{Holds: rtree.HoldsShapes}))

	ix, err := rtree.Open(path, nil)
	check(err)
	defer func() { check(ix.Close()) }()
	info, err := ix.Info()
	check(err)
	for zone, err := range ix.Search(shape.NewAsker(info, nil).At(4.3, 51.3), &rtree.QueryOptions{Payloads: true}) {
		check(err)
		outline, name, err := shape.FromRecord(zone.Point)
		check(err)
		fmt.Println(zone.ID, string(name), outline)
	}
	// Output: 1 harbour POLYGON ((4.2 51.2, 4.4 51.2, 4.3 51.4))
}

// WKB carries shapes to and from other libraries, such as go-geom.
func ExampleFromWKB() {
	g, err := wkt.Unmarshal("LINESTRING (170 0, -170 10)")
	check(err)
	data, err := wkb.Marshal(g, binary.LittleEndian)
	check(err)
	s, err := shape.FromWKB(data)
	check(err)
	s, err = s.Wrap()
	check(err)
	g, err = wkb.Unmarshal(s.AppendWKB(nil))
	check(err)
	fmt.Println(g.FlatCoords())
	// Output: [170 0 180 5 -180 5 -170 10]
}
