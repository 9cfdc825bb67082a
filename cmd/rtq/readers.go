package main

// These readers have large libraries, so a program has to ask for them.
import (
	_ "github.com/hortree/hortree/bulkload/input/geopackage"
	_ "github.com/hortree/hortree/bulkload/input/xlsx"
)
