package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

func registerMemory(cmd *cobra.Command, budget *int64) {
	*budget = 256 << 20
	textFlag(cmd, (*memorySize)(budget), "memory", "memory `budget`, such as 64MiB or 2GB; the rest spills to disk", "64MiB", "256MiB", "1GiB")
}

// A memorySize is a budget in bytes.
type memorySize int64

func (m *memorySize) String() string { return strings.ReplaceAll(roughSize(int64(*m)), " ", "") }

func (m *memorySize) UnmarshalText(text []byte) error {
	units := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
		"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	}
	lower := strings.ToLower(string(text))
	digits := strings.TrimRight(lower, "bkmgti")
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	size := number * units[lower[len(digits):]]
	if err == nil && size >= 1<<20 && size <= 1<<60 {
		*m = memorySize(size)
		return nil
	}
	return errors.New("want a size of at least 1MiB, such as 256MiB or 2GB")
}

// roughSize returns a number of bytes to about three digits.
func roughSize(bytes int64) string {
	size, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for size >= 999.5 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
