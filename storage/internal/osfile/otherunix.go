//go:build unix && !linux

package osfile

import "os"

func copyACL(*os.File, string) {}

// syncFileSystem syncs f once more, which is the most that these systems offer.
// A file system with a journal then writes the file's new name too.
func syncFileSystem(f *os.File) error { return f.Sync() }
