package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"
)

// countFlag adds a flag for a decimal whole number from least to most. What
// *value holds is the default, and may lie outside that range to mean "not given".
func countFlag(cmd *cobra.Command, value *int, name, shorthand string, least, most int, usage string) {
	cmd.Flags().VarP(countValue{value, least, most}, name, shorthand, usage)
	complete(cmd, name)
}

type countValue struct {
	value       *int
	least, most int
}

func (v countValue) Type() string { return "N" }

func (v countValue) String() string {
	if *v.value < v.least || *v.value == math.MaxInt {
		return "" // help shows no default
	}
	return strconv.Itoa(*v.value)
}

func (v countValue) Set(text string) error {
	n, err := strconv.Atoi(text)
	switch {
	case err == nil && v.least <= n && n <= v.most:
		*v.value = n
		return nil
	case v.most == math.MaxInt:
		return fmt.Errorf("want a whole number from %d up", v.least)
	}
	return fmt.Errorf("want a whole number from %d to %d", v.least, v.most)
}

// plural returns a count with the right form of its noun.
func plural[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
