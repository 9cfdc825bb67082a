package bulkload

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/hortree/hortree/bulkload/internal/arena"
)

// A spill is a temporary file of records. It is created by the first write.
type spill struct {
	dir   string
	file  *os.File
	named bool  // whether it has yet to be removed
	words int64 // its length
}

// A run is a stretch of a spill, measured in words.
type run struct {
	start, words int64
	count        int
}

// spillBufferWords is the size of each write of sorted records.
const spillBufferWords = 64 << 10

func (s *spill) write(words arena.Words, at int64) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, ".hortree-*.spill"); err != nil {
			return fmt.Errorf("spilling points: %w", err)
		}
		// Unix keeps an open file without its name, and frees it even if we are killed.
		s.named = os.Remove(s.file.Name()) != nil
	}
	s.words = max(s.words, at+int64(len(words)))
	return s.overwrite(words, at)
}

// overwrite is safe for concurrent use.
func (s *spill) overwrite(words arena.Words, at int64) error {
	if _, err := s.file.WriteAt(words.Bytes(), 8*at); err != nil {
		return fmt.Errorf("spilling points: %w", err)
	}
	return nil
}

func (s *spill) read(words arena.Words, at int64) error {
	if _, err := s.file.ReadAt(words.Bytes(), 8*at); err != nil {
		return fmt.Errorf("reading spilled points: %w", err)
	}
	return nil
}

// writeSorted writes the records in the order of items, to a file that exists.
// Fetching them misses the cache each time, so several goroutines take part. Each
// learns where its share goes from the one before.
func (s *spill) writeSorted(records arena.Words, items []uint64, dims int, at int64) error {
	workers := min(runtime.GOMAXPROCS(0), 8)
	buffers := make(chan arena.Words, workers)
	for range workers {
		buffers <- nil
	}
	var group errgroup.Group
	position := make(chan int64, 1)
	position <- at
	share := max(1, int(spillBufferWords*int64(len(items))/int64(len(records))))
	for some := range slices.Chunk(items, share) {
		buffer, start, end := <-buffers, position, make(chan int64, 1)
		position = end
		group.Go(func() error {
			defer func() { buffers <- buffer[:0] }()
			var words int64
			for _, item := range some {
				words += int64(recordOf(records, item).words(dims))
			}
			at := <-start
			end <- at + words
			for i, item := range some {
				r := recordOf(records, item)
				// A share is far above the mean where large payloads lie together.
				if buffer = append(buffer, r[:r.words(dims)]...); len(buffer) > spillBufferWords || i == len(some)-1 {
					if err := s.overwrite(buffer, at); err != nil {
						return err
					}
					at, buffer = at+int64(len(buffer)), buffer[:0]
				}
			}
			return nil
		})
	}
	s.words = max(s.words, <-position)
	return group.Wait()
}

func (s *spill) close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.named {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}
