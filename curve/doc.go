// Package curve orders points along space-filling curves in 1 to 32 dimensions.
//
// It has the two self-similar hyperorthogonal well-folded Hilbert curves of
// Bos and Haverkort (arXiv:1508.02517), on which the bounding box of any
// section has at most four times the section's volume, and for comparison the
// curves of Butz and Moore, of Skilling, and of Morton.
//
// A [Curve] works on an integer grid or on the unit cube:
//
//	                grid                  unit cube
//	compare         [Curve.CompareCells]  [Curve.ComparePoints]
//	point to index  [Curve.Index]         [Curve.Position]
//	index to point  [Curve.Cell]          [Curve.Point]
//
// An [Order] lays a curve over all of float64. [Fit] makes one from a [Sample]
// of the data, so that the curve is finest where the points are.
package curve
