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
// Those are the paper's six operators, in which a point's index is its position
// along the curve. Each takes O(dims · bits) steps, and comparing does not allocate.
//
// An [Order] sorts points with any float64 coordinates. [Fit] makes one from a
// [Sample] of the data. It lays the curve's grid over the box around the data,
// which is called the frame, so that the grid is finest where the points are.
//
// # Where the code departs from the paper
//
//   - A comparison gives -1 if the first point comes first, as [cmp.Compare] does.
//     Axes and indexes count from 0.
//   - The paper's algorithm needs three dimensions. Here one gives numeric order, and
//     two give Hilbert's curve.
//   - The unit cube is resolved to 2^-64, and a coordinate of 1 is in the last cell.
//   - In one level of the comparison, the subcube comes from a Gray code, and the loop
//     only sorts the axes.
//   - For the variant that enters on a face, the paper says to change a ∉ into =. That
//     is read as ∈.
//   - The conversions, which the paper leaves to the reader, are the same descent,
//     emitting or consuming each subcube's rank.
//   - Sorting goes by a prefix of the index, refined where prefixes tie. The order is
//     that of the comparison.
//
// Skilling's curve takes its axes in the opposite order to his own code, so that its
// first level is the same Gray code as the others'. Reverse a point's coordinates to
// get the index that his code gives.
//
// The tests rebuild both hyperorthogonal curves by the paper's inflation construction,
// which shares no code with the comparison, and require the same order in 3 to 8
// dimensions. On small grids they check that each curve is a bijection, and which are
// face-continuous, well-folded, self-similar and hyperorthogonal.
package curve
