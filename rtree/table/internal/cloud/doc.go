// Package cloud writes rows as point clouds: LAS 1.4, LAZ, COPC, PLY and XYZ.
//
// These formats hold a position and numbers, and give their count or bounds at
// the top. So one pass over the rows finds those, and for each column the first
// field that holds all its values, and a second pass writes them.
package cloud
