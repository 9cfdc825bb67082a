//go:build windows

package osfile

import "os"

// RenamesOpenFiles is whether an open file can be renamed or replaced.
const RenamesOpenFiles = false

// CanMap is false, because Windows would grow the file to the mapping's size.
func CanMap(*os.File, int) bool { return false }

// TryLock is not needed on Windows, which refuses to replace an open file.
func TryLock(*os.File, bool) (bool, error) { return true, nil }

// copyAccess copies only whether the file is read-only. On Windows a new file
// takes the rest from its folder.
func copyAccess(f *os.File, _ string, old os.FileInfo) { _ = f.Chmod(old.Mode().Perm()) }

// SyncName has no counterpart on Windows.
func (*Temp) SyncName() error { return nil }

// Prefetch does nothing: Windows reads ahead in mappings by itself.
func Prefetch([]byte) {}

// Unload does nothing: Windows trims mapped pages by itself.
func Unload([]byte) {}
