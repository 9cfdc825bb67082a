package rtree_test

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

var flips = flag.Int("flips", 400, "how many single bits TestBitFlips tries in each file")

// A victim is a file with branches, overflow pages, free pages and stale values,
// to be damaged again and again.
type victim struct {
	path    string
	content []byte
	points  []rtree.Point
	holds   rtree.Holds
}

// records returns points or shapes, whichever the victim holds.
func (v *victim) records(first uint64, n int) []rtree.Point {
	if v.holds == rtree.HoldsShapes {
		return opaqueShapes(first, n, 101)
	}
	return named(uniform(first, n, 2))
}

// crash returns the file of an open index as a crash would leave it, without the
// padding that Windows adds.
func crash(t testing.TB, ix *rtree.Index, path string) []byte {
	return readFile(t, path)[:info(t, ix).FileBytes]
}

// newVictim returns a file that was closed, or one as a crash leaves it, with
// three commits in its log.
func newVictim(t *testing.T, crashed bool) *victim { return newVictimOf(t, rtree.HoldsPoints, crashed) }

func newVictimOf(t *testing.T, holds rtree.Holds, crashed bool) *victim {
	v := &victim{holds: holds}
	points := v.records(0, 420)
	v.path, v.points = buildFile(t, points[:300], &rtree.BuildOptions{Holds: holds, LeafSize: 40, Columns: []string{"x", "y"}}), points[11:]
	ix := open(t, v.path, writable)
	update(t, ix, inserting(points[300:400]...))
	update(t, ix, inserting(points[400:]...))
	update(t, ix, deleting(points[:10]...))
	update(t, ix, deleting(points[10]))
	v.content = crash(t, ix, v.path)
	if require.NoError(t, ix.Close()); !crashed {
		v.content = readFile(t, v.path)
	}
	return v
}

// eachVictim runs a test on both kinds, and on shapes, with large payloads in the file
// and in its log.
func eachVictim(t *testing.T, test func(*testing.T, *victim)) {
	t.Run("closed", func(t *testing.T) { test(t, newVictim(t, false)) })
	t.Run("crashed", func(t *testing.T) { test(t, newVictim(t, true)) })
	t.Run("shapes", func(t *testing.T) { test(t, newVictimOf(t, rtree.HoldsShapes, true)) })
}

// pagesInUse returns the offset of each page, except within long runs of zeros.
func (v *victim) pagesInUse() (offsets []int) {
	for at := 0; at < len(v.content); at += pageSize {
		if slices.Max(v.content[max(0, at-pageSize):at+pageSize]) != 0 {
			offsets = append(offsets, at)
		}
	}
	return offsets
}

// A trial uses a damaged file. Each step must be right or report the damage.
type trial struct {
	*testing.T
	holds   rtree.Holds
	damage  string
	refused bool // whether any step has reported it
}

func (t *trial) Errorf(format string, args ...any) { t.T.Errorf(t.damage+format, args...) }

// passed reports whether err is nil. Otherwise it must name the damaged file.
func (t *trial) passed(err error) bool {
	if err != nil {
		require.True(t, errors.Is(err, rtree.ErrCorrupt) || errors.Is(err, rtree.ErrVersion), "%v", err)
		require.ErrorContains(t, err, "index.rt")
		t.refused = true
	}
	return err == nil
}

// query reports whether the index gave all its answers.
func (t *trial) query(ix *rtree.Index, points []rtree.Point) bool {
	searched := t.holds == rtree.HoldsShapes || t.search(ix, points)
	return t.list(ix, points) && searched
}

func (t *trial) search(ix *rtree.Index, points []rtree.Point) bool {
	box := cube(2, 0.2, 0.8)
	count, err := ix.Count(box, nil)
	counted := t.passed(err)
	if counted {
		require.Len(t, admitted(points, &rtree.QueryOptions{}, func(p rtree.Point) bool { return inBox(box, p) }), int(count))
	}
	nearest, err := gather(ix.Nearest(points[0].Coords, 1, &rtree.QueryOptions{Payloads: true}))
	found := t.passed(err)
	if found {
		require.Len(t, nearest, 1)
		require.Equal(t, identity(points[0]), identity(nearest[0].Point))
	}
	return counted && found
}

func (t *trial) list(ix *rtree.Index, points []rtree.Point) bool {
	got, err := contents(ix, 2)
	if !t.passed(err) {
		for _, p := range got { // what came before the error was right too
			i := slices.IndexFunc(points, func(q rtree.Point) bool { return q.ID == p.ID })
			require.True(t, i >= 0 && identity(points[i]) == identity(p))
		}
		return false
	}
	requireSame(t, points, got)
	return true
}

// try puts the content in place, and reads, checks and updates it. It reports
// whether Open or Check found fault. If neither did, nothing else may.
func (v *victim) try(parent *testing.T, damage string, content []byte, points []rtree.Point) (noticed bool) {
	t := &trial{T: parent, holds: v.holds, damage: damage}
	require.NoError(t, os.WriteFile(v.path, content, 0o600))
	ix, err := rtree.Open(v.path, nil)
	readable := false
	if noticed = !t.passed(err); !noticed {
		readable = t.query(ix, points)
		noticed = !t.passed(ix.Check(t.Context()))
		if _, err := ix.WriteTo(io.Discard); t.passed(err) {
			require.True(t, readable, "a backup is made only of sound values")
		}
		require.NoError(t, ix.Close())
	}
	if ix, err = rtree.Open(v.path, writable); !t.passed(err) {
		require.True(t, slices.Equal(content, readFile(t, v.path)), "a refused file is left as it was")
	} else {
		more := v.records(1000, 30)
		if t.passed(ix.Update(t.Context(), deleting(points[:60]...))) {
			points = points[60:]
		}
		if t.passed(ix.Update(t.Context(), inserting(more...))) {
			points = slices.Concat(points, more)
		}
		require.True(t, t.query(ix, points) || !readable, "updates do not spread the damage")
		t.passed(ix.Check(t.Context()))
		t.passed(ix.Close())
	}
	require.Equal(t, noticed, t.refused, "Check finds whatever else does")
	return noticed
}

func TestBitFlips(t *testing.T) { eachVictim(t, flipBits) }

func flipBits(t *testing.T, v *victim) {
	random := rand.New(rand.NewPCG(3, 3))
	// Most flips go where the pages' headers, elements and lists are.
	var structure, anywhere []int
	for bit := range 8 * len(v.content) {
		page := bit / 8 / pageSize
		isNode := int(v.content[page*pageSize]) == page && v.content[page*pageSize+8] != 0
		if isNode && bit/8%pageSize < max(80, 16+24*int(v.content[page*pageSize+10])) {
			structure = append(structure, bit)
		}
		if v.content[bit/8&^7]|v.content[bit/8] != 0 { // most of a log is unused
			anywhere = append(anywhere, bit)
		}
	}
	random.Shuffle(len(structure), func(i, j int) { structure[i], structure[j] = structure[j], structure[i] })
	noticed, tries := 0, *flips
	if v.holds == rtree.HoldsShapes {
		tries /= 3 // only its large payloads are new
	}
	for i := range tries {
		bit := anywhere[random.IntN(len(anywhere))]
		if i%4 != 0 && len(structure) > 0 {
			bit, structure = structure[0], structure[1:]
		}
		content := slices.Clone(v.content)
		content[bit/8] ^= 1 << (bit % 8)
		if v.try(t, fmt.Sprintf("bit %d of byte %d", bit%8, bit/8), content, v.points) {
			noticed++
		}
	}
	t.Logf("%d of %d flips mattered; %d bits of structure were not tried", noticed, tries, len(structure))
	require.Greater(t, noticed, tries/20)
}

// Either meta page leads to every commit: the other is of the empty transaction
// that follows a checkpoint, or of the log that Close has dropped.
func TestDamagedMetaPageLosesNothing(t *testing.T) {
	eachVictim(t, func(t *testing.T, v *victim) {
		for page := range 2 {
			content := slices.Clone(v.content)
			clear(content[page*pageSize:][:pageSize])
			require.NoError(t, os.WriteFile(v.path, content, 0o600))
			ix := open(t, v.path, writable)
			requireHolds(t, ix, v.points)
			require.ErrorContains(t, ix.Check(t.Context()), "meta pages is damaged")
			update(t, ix, deleting(v.points[0]))
			require.NoError(t, ix.Close())
		}
	})
}

func TestDamagedMetaPageFallsBackOneCheckpoint(t *testing.T) {
	path := forge(t, 8, func(c *storage.Change, leaves [][]rtree.Point) { c.Put(0, leaves[0][1:]) })
	require.NoError(t, os.WriteFile(path, append(make([]byte, pageSize), readFile(t, path)[pageSize:]...), 0o600))
	ix := open(t, path, nil)
	requireHolds(t, ix, uniform(0, 32, 2))
	require.ErrorContains(t, ix.Check(t.Context()), "meta pages is damaged")
}

func TestTruncationsAndLostPages(t *testing.T) { eachVictim(t, losePages) }

func losePages(t *testing.T, v *victim) {
	require.False(t, v.try(t, "none", v.content, v.points))
	for _, at := range v.pagesInUse() {
		for _, size := range []int{at, at + 1, at + pageSize - 1} {
			noticed := v.try(t, fmt.Sprint("cut at ", size), v.content[:size], v.points)
			require.True(t, noticed || size > len(v.content)*3/4)
		}
		if at < 2*pageSize {
			continue
		}
		for name, page := range map[string][]byte{
			"zeros": make([]byte, pageSize), "ones": slices.Repeat([]byte{0xff}, pageSize), "the page before": v.content[at-pageSize : at],
		} {
			v.try(t, fmt.Sprintf("%s at %d", name, at), slices.Concat(v.content[:at], page, v.content[at+pageSize:]), v.points)
		}
	}
}

func TestForeignFiles(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"empty": "", "short.csv": "x,y\n1,2\n", "long.csv": strings.Repeat("1,2\n", 20000), "zeros": strings.Repeat("\x00", 1<<16),
	} {
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		for _, options := range []*rtree.OpenOptions{nil, writable} {
			_, err := rtree.Open(path, options)
			require.ErrorIs(t, err, rtree.ErrCorrupt)
			require.ErrorContains(t, err, name+": not a hortree index")
			require.ErrorIs(t, err, rtree.ErrNotIndex)
		}
		require.Equal(t, content, string(readFile(t, path)))
	}
	_, err := rtree.Open(dir, nil)
	require.ErrorIs(t, err, rtree.ErrCorrupt)
}

func TestNewerFormat(t *testing.T) {
	path := buildFile(t, uniform(0, 10, 2), nil)
	newer := strings.Replace(string(readFile(t, path)), "hortree\x00\x01\x00\x00\x00", "hortree\x00\x04\x00\x00\x00", 1)
	require.NoError(t, os.WriteFile(path, []byte(newer), 0o600))
	for _, options := range []*rtree.OpenOptions{nil, writable} {
		_, err := rtree.Open(path, options)
		require.ErrorIs(t, err, rtree.ErrVersion)
		require.ErrorContains(t, err, "has format 4")
	}
}

func TestTruncatedWhileOpen(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot cut short a file that is mapped")
	}
	v := newVictim(t, false)
	for _, size := range v.pagesInUse() {
		for _, warm := range []bool{false, true} {
			require.NoError(t, os.WriteFile(v.path, v.content, 0o600))
			ix, cut := open(t, v.path, writable), &trial{T: t, damage: fmt.Sprint("cut at ", size)}
			if warm {
				requireHolds(t, ix, v.points)
			}
			require.NoError(t, os.Truncate(v.path, int64(size)))
			cut.query(ix, v.points)
			cut.passed(ix.Check(t.Context()))
			cut.passed(ix.Update(t.Context(), deleting(v.points[:60]...)))
			require.True(t, cut.refused || size > len(v.content)*3/4)
			cut.passed(ix.Close())
		}
	}
}

func TestOverwrittenWhileOpen(t *testing.T) {
	v := newVictim(t, false)
	for _, at := range v.pagesInUse() {
		require.NoError(t, os.WriteFile(v.path, v.content, 0o600))
		ix, hit := open(t, v.path, writable), &trial{T: t, damage: fmt.Sprint("overwritten at ", at)}
		requireHolds(t, ix, v.points)
		file, err := os.OpenFile(v.path, os.O_WRONLY, 0)
		require.NoError(t, err)
		_, err = file.WriteAt(slices.Repeat([]byte{0x7f}, 2*pageSize), int64(at))
		require.NoError(t, errors.Join(err, file.Close()))

		// Values that were verified before may be wrong now, but Check looks again.
		got, err := contents(ix, 2)
		right := hit.passed(err) && slices.Equal(identities(got), identities(v.points))
		require.True(hit, !hit.passed(ix.Check(t.Context())) || right)
		hit.passed(ix.Update(t.Context(), inserting(uniform(1000, 30, 2)...)))
		hit.passed(ix.Close())
	}
}
