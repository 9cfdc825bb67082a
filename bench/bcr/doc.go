// Package bcr computes the worst box-to-curve ratio of a space-filling curve.
// A section is the part of the curve between two points, and its ratio is the
// volume of its bounding box over the volume that it fills. A leaf of an index
// holds the points of one section, so the ratio bounds how much larger than
// necessary the leaf's box can be.
//
// [Worst] computes the ratio from the curves of package curve. [Published] and
// [LowerBounds] give the figures of Bos and Haverkort (arXiv:1508.02517) to
// set beside it.
package bcr
