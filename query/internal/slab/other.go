//go:build !linux

package slab

func populate([]byte) {}
