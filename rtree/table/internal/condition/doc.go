// Package condition reads conditions such as mag>5, and tests the values of one
// column against them by the column's type.
package condition
