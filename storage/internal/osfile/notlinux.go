//go:build !linux

package osfile

import (
	"errors"
	"os"
)

func createUnnamed(string, os.FileMode) *os.File { return nil }

func linkUnnamed(*os.File, string) error { return errors.ErrUnsupported }

func startWriteback(*os.File, int64, int64) {}

// FetchHugePage does nothing: only Linux is known to gain by it.
func FetchHugePage(*os.File, int64) {}

// SyncData makes the content of f durable.
func SyncData(f *os.File) error { return f.Sync() }
