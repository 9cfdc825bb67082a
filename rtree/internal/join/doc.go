// Package join answers a stream of searches by distance on all cores.
//
// The stream is cut into stretches. The queries of a stretch are answered in the
// order of the curve, so that each finds the nodes and leaves of the one before in
// the processor's cache, and its results are then handed out in the order of the
// stream. While one stretch is being answered, the caller's goroutine hands out
// the one before and reads the one after. Then it helps with the answers.
//
// A stretch is as long as its results are expected to fit a budget. If they turn
// out not to, it is answered again in parts.
package join
