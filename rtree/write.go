package rtree

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"time"

	"github.com/hortree/hortree/storage"
)

// write runs a write operation once those before it have ended.
func (ix *Index) write(ctx context.Context, operation func() error) error {
	if !ix.options.Writable {
		return fmt.Errorf("%s: %w", ix.path, ErrReadOnly)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case ix.turn <- struct{}{}:
	default:
		if writing() {
			return fmt.Errorf("%s: %w: a write cannot wait for another from inside one", ix.path, ErrBusy)
		}
		select {
		case ix.turn <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	defer func() { <-ix.turn }()
	return runWrite(operation)
}

// runWrite marks the stack of a goroutine that has a turn, for [writing].
//
//go:noinline
func runWrite(operation func() error) error { return operation() }

// writing reports whether this goroutine is inside a write to any index. If it
// waited for a turn it could be waiting for itself.
func writing() bool {
	marker := reflect.ValueOf(runWrite).Pointer()
	var callers [64]uintptr
	for skip, n := 0, len(callers); n == len(callers); skip += n {
		n = runtime.Callers(skip, callers[:])
		for _, pc := range callers[:n] {
			if f := runtime.FuncForPC(pc - 1); f != nil && f.Entry() == marker {
				return true
			}
		}
	}
	return false
}

// drainTimeout is how long a write that needs the file to itself waits for
// running queries. It cannot wait for good: one of them may be its caller.
const drainTimeout = 2 * time.Second

// replace puts a finished draft in the place of the file. The caller has the
// turn, and no visit under way.
func (ix *Index) replace(ctx context.Context, draft *storage.Draft) error {
	ix.leaves = nil
	return ix.apply(ctx, func(f *storage.File) error { return f.Replace(draft) }, nil)
}

// apply makes a change to the file and publishes the result. c is the commit that
// it makes, if it is one. The caller has the turn, and no visit under way.
func (ix *Index) apply(ctx context.Context, change func(*storage.File) error, c *commit) error {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if ix.failure != nil {
		return ix.failure
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	err := change(ix.file)
	if errors.Is(err, ErrBusy) {
		// New queries wait on ix.mu while there is no current version.
		err = ix.current.Swap(nil).retire()
		for deadline := time.Now().Add(drainTimeout); ix.versions.Load() > 0 && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		if err = errors.Join(err, change(ix.file)); errors.Is(err, ErrBusy) {
			err = fmt.Errorf("%s: %w: this write has to wait for queries that are still running", ix.path, err)
		}
	}
	if err == nil {
		return ix.publish(c)
	}
	// A failure at the very end may have left the change in place, so start
	// again from whatever the file holds.
	return errors.Join(err, ix.publish(nil))
}
