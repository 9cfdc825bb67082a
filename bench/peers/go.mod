module github.com/hortree/hortree/bench/peers

go 1.26.0

require (
	github.com/tidwall/rtree v1.10.0
	golang.org/x/sys v0.50.0
	gonum.org/v1/gonum v0.17.0
)

require github.com/tidwall/geoindex v1.7.0 // indirect
