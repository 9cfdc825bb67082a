package table

import "slices"

// AddGeometry appends the file's main column of WKB, in the coordinate
// reference system crs. It is called geometry, unless another column is.
func (h *Head) AddGeometry(crs string) {
	h.Primary = "geometry"
	for slices.ContainsFunc(h.Columns, func(c Column) bool { return c.Name == h.Primary }) {
		h.Primary += "_"
	}
	h.Columns = append(h.Columns, Column{Name: h.Primary, Type: Binary, WKB: true, CRS: crs})
}
