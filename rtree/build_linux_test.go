package rtree_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// replacers are all the ways to put a new file in the place of an index.
var replacers = map[string]func(ctx context.Context, path string) error{
	"Build": func(ctx context.Context, path string) error {
		return rtree.Build(ctx, path, rtree.Points(uniform(0, 50000, 2)), &rtree.BuildOptions{Replace: true, Memory: 1 << 20})
	},
	"Compact": func(ctx context.Context, path string) error {
		ix, err := rtree.Open(path, writable)
		if err != nil {
			return err
		}
		return errors.Join(ix.Compact(ctx, &rtree.CompactOptions{Memory: smallBudget}), ix.Close())
	},
	"WriteFile": func(_ context.Context, path string) error {
		content, err := os.ReadFile(path)
		return errors.Join(err, storage.WriteFile(path, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		}))
	},
}

// The ids of users and groups that the tests make up.
const someone, theirGroup, sharedGroup, someoneElse = 61001, 61002, 61003, 61004

func init() {
	for name, replace := range replacers {
		roles["unprivileged "+name] = func(ctx context.Context, path string) error {
			// Its parents may be closed to the new user.
			err := os.Chdir(filepath.Dir(path))
			if os.Getuid() == 0 {
				err = errors.Join(err, syscall.Setgroups([]int{sharedGroup}), syscall.Setgid(theirGroup), syscall.Setuid(someone))
			}
			return errors.Join(err, replace(ctx, filepath.Base(path)))
		}
	}
	for name, shape := range heavyShapes {
		roles["heavy "+name] = func(ctx context.Context, path string) error {
			return errors.Join(shape.build(ctx, path), printPeakMemory())
		}
	}
	roles["heavy compaction"] = func(ctx context.Context, path string) error {
		return errors.Join(replacers["Compact"](ctx, path), printPeakMemory())
	}
}

// reachableIndex returns an index in a folder of the given mode, which any user
// can reach.
func reachableIndex(t *testing.T, folder fs.FileMode) string {
	path := buildFile(t, uniform(0, 100, 2), nil)
	dir := filepath.Dir(path)
	require.NoError(t, errors.Join(os.Chmod(path, 0o666), os.Chmod(filepath.Dir(dir), 0o755), os.Chmod(dir, folder)))
	t.Cleanup(func() { require.NoError(t, os.Chmod(dir, 0o755)) })
	return path
}

func runChild(t *testing.T, role, path string) string {
	output, err := childCommand(t, role, path).Output()
	require.NoError(t, err, "%s: %s", role, output)
	return string(output)
}

type access struct {
	user, group int
	mode        fs.FileMode
}

func (a access) give(t *testing.T, path string) {
	if err := os.Chown(path, a.user, a.group); err != nil {
		t.Skip("only root can give a file away:", err)
	}
	require.NoError(t, os.Chmod(path, a.mode))
}

func accessOf(t *testing.T, path string) access {
	stat, err := os.Stat(path)
	require.NoError(t, err)
	owner := stat.Sys().(*syscall.Stat_t)
	return access{int(owner.Uid), int(owner.Gid), stat.Mode()}
}

func TestReplacingKeepsOwnerAndGroup(t *testing.T) {
	for name, replace := range replacers {
		path := reachableIndex(t, 0o777)
		private := access{someone, theirGroup, 0o640}
		private.give(t, path)
		require.NoError(t, replace(t.Context(), path))
		require.Equal(t, private, accessOf(t, path), "%s by root", name)

		access{someoneElse, sharedGroup, 0o660}.give(t, path)
		runChild(t, "unprivileged "+name, path)
		require.Equal(t, access{someone, sharedGroup, 0o660}, accessOf(t, path), "%s by a member of the group", name)

		access{someone, 0, 0o664}.give(t, path)
		runChild(t, "unprivileged "+name, path)
		require.Equal(t, access{someone, theirGroup, 0o644}, accessOf(t, path), "%s must not favour another group", name)
	}
}

func TestReplacingKeepsTheAccessControlList(t *testing.T) {
	const attribute = "system.posix_acl_access"
	// The owner may read and write, user 61001 may read, and nobody else may.
	list := []byte("\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x04\x00\x49\xee\x00\x00" +
		"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x04\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff")
	path := reachableIndex(t, 0o755)
	if err := unix.Setxattr(path, attribute, list, 0); err != nil {
		t.Skip("this file system has no access control lists:", err)
	}
	for name, replace := range replacers {
		require.NoError(t, replace(t.Context(), path))
		kept := make([]byte, len(list))
		_, err := unix.Getxattr(path, attribute, kept)
		require.NoError(t, err, name)
		require.Equal(t, list, kept, name)
	}
}

func TestPublishingInAFolderThatCannotBeListed(t *testing.T) {
	for name := range replacers {
		path := reachableIndex(t, 0o333)
		runChild(t, "unprivileged "+name, path)
		require.NoError(t, open(t, path, nil).Check(t.Context()))
	}
}

const smallBudget = 16 << 20

// A heavyShape is points along a line, of which the last have large payloads.
type heavyShape struct {
	dims, leafSize, light, heavy, payload int
	holds                                 rtree.Holds
}

var heavyShapes = map[string]heavyShape{
	"throughout":   {dims: 2, heavy: 5000, payload: 60000},
	"at the limit": {dims: 1, heavy: 1500, payload: rtree.MaxPayload},
	"large leaves": {dims: 2, leafSize: 2000, heavy: 2000, payload: 60000},
	"huge shapes":  {dims: 4, light: 1000, heavy: 30, payload: 8 << 20, holds: rtree.HoldsShapes},
	"in one area":  {dims: 2, light: 200000, heavy: 1500, payload: 60000},
}

func (s heavyShape) build(ctx context.Context, path string) error {
	payload := make([]byte, s.payload)
	return rtree.Build(ctx, path, func(yield func(rtree.Point, error) bool) {
		for i := range s.light + s.heavy {
			p := rtree.Point{ID: uint64(i), Coords: slices.Repeat([]float64{float64(i)}, s.dims)}
			if i >= s.light {
				p.Payload = payload
			}
			if !yield(p, nil) {
				return
			}
		}
	}, &rtree.BuildOptions{Holds: s.holds, LeafSize: s.leafSize, Memory: smallBudget})
}

// printPeakMemory prints the most KiB that this process has had resident.
func printPeakMemory() error {
	status, err := os.ReadFile("/proc/self/status")
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	fmt.Println(peak)
	return err
}

func TestLargePayloadsStayWithinTheBudget(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); testing.Short() || slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("it writes over 1 GB, and the race detector's memory would count too")
	}
	for name, shape := range heavyShapes {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "index.rt")
			for _, role := range []string{"heavy " + name, "heavy compaction"} {
				var peak int
				_, err := fmt.Sscan(runChild(t, role, path), &peak)
				require.NoError(t, err)
				t.Logf("%s: %d MiB", role, peak>>10)
				limit := smallBudget + 64<<20
				if role == "heavy compaction" && name != "throughout" {
					limit += 16 << 20 // for the leaf that it has mapped from the old file
				}
				require.Less(t, peak<<10, limit, role)
			}
			ix := open(t, path, nil)
			require.NoError(t, ix.Check(t.Context()))
			require.EqualValues(t, shape.light+shape.heavy, info(t, ix).Points)
		})
	}
}
