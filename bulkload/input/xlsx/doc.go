// Package xlsx lets packages input and table read Excel workbooks. It links
// excelize, so a program has to ask for it:
//
//	import _ "github.com/hortree/hortree/bulkload/input/xlsx"
//
// A sheet is read as the CSV that it would be saved as, so titles, headers and
// totals are found by the same rules. But numbers keep all their digits however
// they are shown, and dates are in ISO 8601.
package xlsx
