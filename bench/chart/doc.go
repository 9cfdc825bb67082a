// Package chart draws the reports of package bench.
package chart
