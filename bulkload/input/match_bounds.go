package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/internal/place"
)

// splitBounds returns, for each column of a file of windows, the name of the
// axis whose minimum it is, and of the one whose maximum it is.
func (m *matching) splitBounds(names []string) (minima, maxima []string) {
	minima, maxima = make([]string, len(names)), make([]string, len(names))
	p, axes := m.index.Place(), m.index.Names()
	for i, name := range names {
		switch side, axis := splitSide(name); {
		case side == "min":
			minima[i] = axis
		case side == "max":
			maxima[i] = axis
		case p.North < 0:
		case hasWord(name, "west", "left") || foldName(name) == "w":
			minima[i] = axes[p.East]
		case hasWord(name, "south", "bottom") || foldName(name) == "s":
			minima[i] = axes[p.North]
		case hasWord(name, "east", "right") || foldName(name) == "e":
			maxima[i] = axes[p.East]
		case hasWord(name, "north", "top") || foldName(name) == "n":
			maxima[i] = axes[p.North]
		}
	}
	// Two places, such as lon1, lat1 and lon2, lat2, are the corners.
	if corners := place.All(names); len(corners) == 2 && corners[0].Degrees == corners[1].Degrees {
		slices.SortFunc(corners, func(a, b place.Place) int { return a.East - b.East })
		if !slices.ContainsFunc(corners, func(c place.Place) bool { return minima[c.East]+maxima[c.East] != "" }) {
			for side, dst := range [][]string{minima, maxima} {
				for _, i := range corners[side].Axes() {
					dst[i] = names[i]
				}
			}
		}
	}
	return minima, maxima
}

// splitSide splits a name like x_min, MaxX, sw_lat or end_time into "min" or
// "max", and the rest.
func splitSide(name string) (side, axis string) {
	words := place.Words(name)
	text := strings.Join(words, " ")
	for _, side := range []string{"min", "max"} {
		for _, spelling := range []string{side + "imum", side} {
			if axis, ok := strings.CutSuffix(text, spelling); ok {
				return side, axis
			}
			if axis, ok := strings.CutPrefix(text, spelling); ok {
				return side, axis
			}
		}
	}
	for i, word := range words {
		if side := sideWords[word]; side != "" {
			return side, strings.Join(slices.Delete(words, i, i+1), " ")
		}
	}
	return "", name
}

var sideWords = map[string]string{
	"min": "min", "start": "min", "from": "min", "sw": "min",
	"max": "max", "end": "max", "to": "max", "ne": "max",
}
