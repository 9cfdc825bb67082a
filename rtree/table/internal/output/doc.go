// Package output is the one way in which the rows of a table are written. Any
// number of goroutines encode rows, and one [Writer] takes their bytes in order.
//
// For a format of text those bytes are the output. The other formats must know
// all the rows before they write the first, to count them or to choose types. So
// their rows wait in a spool, and the format then gets them as a [Sheet].
package output
