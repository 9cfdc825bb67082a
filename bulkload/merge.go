package bulkload

import (
	"cmp"
	"errors"
	"slices"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/curve"
)

// minRunBuffer is the least memory for each run being merged, in words. It
// holds the largest record.
const minRunBuffer = 9 << 10

// mergeAll emits the records of the sorted runs in order. While there are more
// runs than fit in memory, it merges groups of them into a new file.
func (l *loader) mergeAll(runs []run, emit func(record) error) error {
	fanIn := len(l.memory) / minRunBuffer
	for len(runs) > fanIn {
		next := spill{dir: l.spill.dir}
		longer, err := l.mergePass(runs, fanIn, &next)
		err = errors.Join(err, l.spill.close())
		if l.spill, runs = next, longer; err != nil {
			return err
		}
	}
	return l.merge(runs, emit)
}

func (l *loader) mergePass(runs []run, fanIn int, to *spill) (longer []run, err error) {
	var buffer arena.Words
	flush := func() error {
		defer func() { buffer = buffer[:0] }()
		return cmp.Or(l.ctx.Err(), to.write(buffer, to.words))
	}
	for group := range slices.Chunk(runs, fanIn) {
		start := to.words
		err := l.merge(group, func(r record) error {
			if buffer = append(buffer, r...); len(buffer) < spillBufferWords {
				return nil
			}
			return flush()
		})
		if err := cmp.Or(err, flush()); err != nil {
			return nil, err
		}
		longer = append(longer, run{start: start, words: to.words - start})
	}
	return longer, nil
}

func (l *loader) merge(runs []run, emit func(record) error) error {
	m := merger{order: l.order, cursors: make([]cursor, len(runs)), losers: make([]uint64, len(runs))}
	share := min(len(l.memory)/len(runs), 4*spillBufferWords)
	for i, r := range runs {
		m.cursors[i] = cursor{spill: &l.spill, left: r, dims: l.header.Axes(), buffer: l.memory[i*share:][:share]}
		if err := m.cursors[i].advance(); err != nil {
			return err
		}
	}
	for winner := m.play(1); winner&exhausted == 0; {
		i := int(winner & runMask)
		c := &m.cursors[i]
		if err := emit(c.current); err != nil {
			return err
		}
		if err := c.advance(); err != nil {
			return err
		}
		winner = m.entry(i)
		for node := (len(runs) + i) / 2; node > 0; node /= 2 {
			winner, m.losers[node] = m.match(winner, m.losers[node])
		}
	}
	return nil
}

// A merger is a tournament in which each node remembers who lost there. An
// entry is the merge key of a run's current record above the number of the run,
// so that most matches compare two integers.
type merger struct {
	order   *curve.Order
	cursors []cursor
	losers  []uint64
}

const (
	runMask   = 1<<sizeBits - 1
	exhausted = 1 << 63
)

func (m *merger) entry(i int) uint64 {
	if current := m.cursors[i].current; current != nil {
		return current[0]&^runMask | uint64(i)
	}
	return exhausted
}

// play runs the matches under a node for the first time, and returns the winner.
func (m *merger) play(node int) (winner uint64) {
	if node >= len(m.cursors) {
		return m.entry(node - len(m.cursors))
	}
	winner, m.losers[node] = m.match(m.play(2*node), m.play(2*node+1))
	return winner
}

// match prefers the earlier run on a full tie, which keeps the sort stable.
func (m *merger) match(a, b uint64) (winner, loser uint64) {
	winner, loser = min(a, b), max(a, b)
	if a^b <= runMask && a != exhausted &&
		compareRecords(m.order, m.cursors[winner&runMask].current, m.cursors[loser&runMask].current) > 0 {
		return loser, winner
	}
	return winner, loser
}

// A cursor reads one run.
type cursor struct {
	spill   *spill
	left    run // what is not in the buffer yet
	dims    int
	buffer  arena.Words
	ahead   arena.Words // the part of the buffer after current
	current record      // exactly one; nil at the end
}

func (c *cursor) advance() error {
	if len(c.ahead) == 0 || len(c.ahead) < record(c.ahead).words(c.dims) {
		if c.left.words == 0 {
			c.current = nil
			return nil
		}
		kept := copy(c.buffer, c.ahead)
		more := min(int64(len(c.buffer)-kept), c.left.words)
		c.ahead = c.buffer[:kept+int(more)]
		if err := c.spill.read(c.ahead[kept:], c.left.start); err != nil {
			return err
		}
		c.left.start, c.left.words = c.left.start+more, c.left.words-more
	}
	words := record(c.ahead).words(c.dims)
	c.current, c.ahead = record(c.ahead[:words]), c.ahead[words:]
	return nil
}
