package rtree

import "errors"

// View calls fn with a read-only index that stays as ix is now, whatever is
// committed, compacted or closed meanwhile. So all the queries that fn makes on
// view, from any number of goroutines, agree with each other. View returns fn's
// error.
//
// The view is closed when fn returns. Until then, like an open iteration, it keeps
// the space of the leaves that it sees from being reused, so the file grows if
// writes go on.
func (ix *Index) View(fn func(view *Index) error) (err error) {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	view := &Index{path: ix.path}
	view.current.Store(&version{contents: v.contents, release: func() error {
		v.leave()
		return nil
	}})
	defer func() {
		if closing := view.Close(); closing != nil && !errors.Is(err, ErrLocked) { // which would say the same
			err = errors.Join(err, closing)
		}
	}()
	return fn(view)
}
