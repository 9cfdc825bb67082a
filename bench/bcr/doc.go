// Package bcr computes the worst box-to-curve ratio of a space-filling curve:
// the most by which the volume of a section's bounding box can exceed the
// volume of the section. The box of an R-tree leaf packed along the curve is at
// most that many times the space that the curve fills from its first point to
// its last.
//
// [Worst] computes the ratio from the curves of package curve. [Published] and
// [LowerBounds] give the figures of Bos and Haverkort (arXiv:1508.02517) to
// set beside it.
package bcr
