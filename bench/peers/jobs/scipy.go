//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/rtree"
)

// scipy returns a runner of python/ckdtree.py, which always asks all its queries.
func (l *lab) scipy(points, queries string, k int, metric rtree.Metric, period float64) runner {
	check(cpp.Install(l.ctx, "python3-scipy"))
	return func(int) (a answer) {
		// Debian's packages are for Debian's Python, which need not be first on the path.
		cmd := exec.CommandContext(l.ctx, "/usr/bin/python3", "python/ckdtree.py", points, queries, fmt.Sprint(k), metric.String(), fmt.Sprint(period))
		cmd.Stderr = os.Stderr
		must(fmt.Sscan(string(must(cmd.Output())), &a.seconds, &a.results, &a.sum))
		return a
	}
}
