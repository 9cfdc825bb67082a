package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/internal/place"
)

// byMeaning matches what the names of the eligible columns settle.
func (m *matching) byMeaning(eligible func(*column) bool) {
	names := make([]string, len(m.file.columns))
	for _, i := range m.where(func(c *column) bool { return (m.named || c.derived) && eligible(c) }) {
		names[i] = m.file.columns[i].name
	}
	if !m.isBoxes() {
		m.byNames(m.columns, names)
		return
	}
	for k, bound := range m.index.Bounds {
		m.columns[k] = slices.IndexFunc(names, func(name string) bool { return foldName(name) == foldName(bound.Name) })
	}
	minima, maxima := m.splitBounds(names)
	m.byNames(m.columns[:len(m.want)/2], minima)
	m.byNames(m.columns[len(m.want)/2:], maxima)
}

// byNames sets dst to the column for each axis of the index: the one with the
// same name, else another spelling of it, else the same axis of another place.
func (m *matching) byNames(dst []int, names []string) {
	axes := m.index.Names()
	set := func(axis, i int) {
		if axis >= 0 && dst[axis] < 0 && !slices.Contains(dst, i) {
			dst[axis] = i
		}
	}
	for _, spell := range []func(string) string{strings.Clone, foldName, squash} {
		for axis, want := range axes {
			if want = spell(want); want != "" && dst[axis] < 0 {
				set(axis, slices.IndexFunc(names, func(name string) bool { return spell(name) == want }))
			}
		}
	}
	for axis, want := range axes {
		if role := place.RoleOf(want); role != place.NoRole {
			set(axis, place.FindRole(names, role))
		}
	}
	want, ok := place.Find(axes)
	// The earth is not the sky, but x and y may be either.
	have := slices.DeleteFunc(place.All(names), func(p place.Place) bool { return p.Degrees && want.Degrees && p.Sky != want.Sky })
	if !ok || len(have) == 0 {
		return
	}
	p := have[max(0, slices.IndexFunc(have, func(p place.Place) bool { return p.Degrees == want.Degrees }))]
	isNew := dst[want.East] < 0 && dst[want.North] < 0
	set(want.East, p.East)
	set(want.North, p.North)
	if dst[want.East] != p.East || dst[want.North] != p.North {
		return
	}
	if set(want.Height, p.Height); isNew && (len(have) > 1 || p.Degrees != want.Degrees) {
		m.note("%s are taken for %q, %q", m.list([]int{p.East, p.North}), axes[want.East], axes[want.North])
	}
}

// squash returns just the letters and digits of a name, in lower case.
func squash(name string) string { return strings.Join(place.Words(name), "") }
