// Package outfile writes files that appear complete or not at all.
package outfile

import (
	"io"

	"github.com/hortree/hortree/storage"
)

// Write is [storage.WriteFile].
func Write(path string, write func(io.Writer) error) error { return storage.WriteFile(path, write) }
