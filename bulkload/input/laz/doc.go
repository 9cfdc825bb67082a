// Package laz compresses LAS point clouds as LAZ or COPC, with PDAL or LASzip's
// program, whichever is on the PATH. Package input reads them in the same way,
// by itself, and package table writes them through this one.
package laz
