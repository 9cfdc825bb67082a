// Package scene draws an index along two of its axes, and a query on it.
package scene
