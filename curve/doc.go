// Package curve orders points along space-filling curves in 1 to 32 dimensions.
// Such a curve is a path through every cell of a grid, on which cells that are
// close along the path are close in space. To build or query an index, use
// package rtree instead.
//
// The package has the two self-similar hyperorthogonal well-folded Hilbert curves
// of Bos and Haverkort (arXiv:1508.02517). On those, the bounding box of any
// stretch of the path has at most four times the volume of its cells. For
// comparison it has the curves of Butz and Moore, of Skilling, and of Morton.
//
// A [Curve] works on an integer grid or on the unit cube:
//
//	                grid                  unit cube
//	compare         [Curve.CompareCells]  [Curve.ComparePoints]
//	point to index  [Curve.Index]         [Curve.Position]
//	index to point  [Curve.Cell]          [Curve.Point]
//
// An [Order] sorts points with any float64 coordinates. [Fit] makes one from a
// [Sample] of the data. It lays the curve's grid over the box around the data,
// which is called the frame, so that the grid is finest where the points are.
package curve
