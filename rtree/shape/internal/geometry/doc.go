// Package geometry holds points, lines and polygons as they were given, and reads
// and writes them as WKB, WKT and GeoJSON. It knows nothing of searching.
package geometry
