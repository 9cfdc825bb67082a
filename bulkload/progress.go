package bulkload

import "fmt"

// Progress says how far a build has come.
type Progress struct {
	Phase Phase
	// Done and Total are points in this phase. Total is 0 while reading.
	Done, Total int64
}

// A Phase is a part of a build.
type Phase uint8

// The phases, in the order they come.
const (
	Reading Phase = iota
	Sorting
	Writing
)

// String returns "reading", "sorting" or "writing".
func (p Phase) String() string {
	if p > Writing {
		return fmt.Sprintf("Phase(%d)", uint8(p))
	}
	return [...]string{"reading", "sorting", "writing"}[p]
}

func (o *Options) report(phase Phase, done, total int64) {
	if o.Progress != nil {
		o.Progress(Progress{Phase: phase, Done: done, Total: total})
	}
}
