// Package polygon lets a polygon be the shape of a query. A [Polygon] is an
// [rtree.Region], so an index can list or count the points in it, or keep a
// search by distance to those points.
//
// A polygon lies on two axes of the index, such as longitude and latitude, and
// puts no limit on the others. It holds its own border, and no test is rounded.
//
// This is a front for [github.com/hortree/hortree/rtree/shape], which has the rules
// for invalid polygons and the costs, and also lines, distances and stored shapes.
package polygon
