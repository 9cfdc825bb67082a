package rtree

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/rtree/internal/idmap"
	"github.com/hortree/hortree/storage"
)

// contents are the index as of one commit.
type contents struct {
	snapshot *storage.Snapshot
	tree     *query.Tree
	order    *curve.Order // nil if the leaves follow no curve
	ids      *idmap.Map   // nil unless ids are indexed
}

// A version counts the users of contents. Once it is retired, the last of them
// releases those.
type version struct {
	contents
	release         func() error
	retired, closed atomic.Bool
	// users is a count in several parts, each on a cache line of its own, so
	// that queries on different cores do not slow each other down.
	users [stripes]struct {
		_ [120]byte
		atomic.Int64
	}
}

const stripes = 32

// A visit is one use of a version, with the buffers for a query.
type visit struct {
	*version
	query.Searcher
	stripe uint32
}

var (
	lastStripe atomic.Uint32
	visits     = sync.Pool{New: func() any { return &visit{stripe: lastStripe.Add(1) % stripes} }}
)

var errNeverOpened = fmt.Errorf("%w: the Index did not come from Open", ErrClosed)

// enter starts a visit to the current version. It takes no lock unless a writer
// has withdrawn that.
func (ix *Index) enter() (*visit, error) {
	for {
		current := ix.current.Load()
		if current == nil {
			if err := ix.unavailable(); err != nil {
				return nil, err
			}
			continue
		}
		v := visits.Get().(*visit)
		v.version = current
		v.users[v.stripe].Add(1)
		if v.retired.Load() {
			v.leave()
			continue
		}
		if err := v.snapshot.Intact(); err != nil {
			v.leave()
			return nil, err
		}
		return v, nil
	}
}

// unavailable waits for a version that is being replaced, and returns why there is
// none if that is so.
func (ix *Index) unavailable() error {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if ix.current.Load() != nil {
		return nil
	}
	return cmp.Or(ix.failure, errNeverOpened)
}

func (v *visit) leave() {
	v.users[v.stripe].Add(-1)
	if v.retired.Load() {
		_ = v.closeIfUnused() // nothing was written, and nobody is left to tell
	}
	v.version = nil
	visits.Put(v)
}

// retire marks v, which may be nil, as no longer current.
func (v *version) retire() error {
	if v == nil {
		return nil
	}
	v.retired.Store(true)
	return v.closeIfUnused()
}

func (v *version) closeIfUnused() error {
	for i := range v.users {
		if v.users[i].Load() != 0 {
			return nil
		}
	}
	if v.closed.Swap(true) {
		return nil
	}
	return v.release()
}
