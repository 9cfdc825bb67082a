// Package batch answers a stream of queries of any kind on all cores.
//
// The stream is cut into stretches. The queries of a stretch are answered in the
// order of the curve, so that neighbours can go through the tree together, and find
// its nodes and leaves in the processor's cache. A worker leaves what it makes of each
// on a shelf, from which it is handed out in the order of the stream. While one stretch
// is being answered, the caller's goroutine hands out the one before and reads the one
// after.
//
// A stretch is as long as its results are expected to fit a budget. If they turn
// out not to, it is answered again in parts.
package batch
