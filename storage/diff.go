package storage

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"maps"
	"runtime/debug"
	"slices"
)

// A Step is one edit to a list of leaves. It removes a leaf, inserts one, or puts
// the new form of a leaf in the place of the old.
type Step struct {
	Old      Ref     // its Count is 0 if the leaf is inserted
	New      Summary // its Count is 0 if the leaf is removed; a view: see [Snapshot.Recover]
	Previous uint32  // the leaf after which one is inserted, or NoLeaf
}

// Diff returns the steps that lead to the leaves of s from those of an earlier
// snapshot of the same [File], the removals first. It takes time in proportion to
// the change. If the summaries of old have been verified, it verifies those of s.
func (s *Snapshot) Diff(old *Snapshot) (_ []Step, err error) {
	if s.handle != old.handle {
		return nil, fmt.Errorf("%s: %w: the snapshots are of different files", s.path, ErrInvalid)
	}
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	d := differ{snapshots: [2]*Snapshot{old, s}, changed: map[uint32]*changedLeaf{}}
	for id := range s.recent.differences(&old.recent) {
		if err := d.compare(id); err != nil {
			return nil, err
		}
	}
	if s.base != old.base {
		if err := d.compareChunks(); err != nil {
			return nil, err
		}
	}
	if !d.align() {
		return nil, corrupt(s.path, errors.New("leaf summaries: the leaves do not form one list"))
	}
	return append(d.removals, d.others...), nil
}

// The two sides of a difference.
const was, is = 0, 1

type differ struct {
	snapshots        [2]*Snapshot
	changed          map[uint32]*changedLeaf
	removals, others []Step
}

type changedLeaf struct {
	summary [2]Summary
	next    [2]uint32
	passed  [2]bool // by a run
	ahead   bool    // in the run that is being aligned
}

func (d *differ) compare(id uint32) (err error) {
	var records [2][]byte
	for side, s := range d.snapshots {
		if records[side], err = s.record(id); err != nil {
			return err
		}
	}
	if !bytes.Equal(records[was], records[is]) {
		leaf := new(changedLeaf)
		for side, record := range records {
			leaf.next[side] = leaf.summary[side].view(id, record)
		}
		d.changed[id] = leaf
	}
	return nil
}

// compareChunks compares the summaries that checkpoints have rewritten, and verifies
// that they account for the change in the table's checksum.
func (d *differ) compareChunks() error {
	old, s := d.snapshots[was], d.snapshots[is]
	var chunks []uint32
	if err := s.tree.Rewritten(old.tree, func(k uint64) {
		if key(k).kind() == summaryKind && uint32(k) < s.stored.chunks() {
			chunks = append(chunks, uint32(k))
		}
	}); err != nil {
		return corrupt(s.path, err)
	}
	sum, size, per := old.stored.summarySum, recordSize(s.root.Dims), recordsPerChunk(s.root.Dims)
	for _, n := range chunks {
		var before []byte
		after, err := s.storedChunk(n)
		if err == nil && n < old.stored.chunks() {
			before, err = old.storedChunk(n)
			sum -= summaryKind.key(n).checksum(before)
		}
		for at := 0; err == nil && at < len(after); at += size {
			if at >= len(before) || !bytes.Equal(before[at:][:size], after[at:][:size]) {
				err = d.compare(n*per + uint32(at/size))
			}
		}
		if err != nil {
			return err
		}
		sum += summaryKind.key(n).checksum(after)
	}
	if sum != s.stored.summarySum {
		return corrupt(s.path, fmt.Errorf("leaf summaries: %w", errChecksum))
	}
	return nil
}

// align finds the steps, and reports whether the leaves still form one list. The
// changed ones lie in runs. A run starts the list, or follows a leaf that has not
// changed, and so has the same first leaf on both sides.
func (d *differ) align() bool {
	inner := map[uint32]bool{d.snapshots[is].root.first: true}
	for _, leaf := range d.changed {
		if leaf.summary[is].Count > 0 {
			inner[leaf.next[is]] = true
		}
	}
	sound := d.alignRun(d.snapshots[was].root.first, d.snapshots[is].root.first)
	for _, id := range slices.Sorted(maps.Keys(d.changed)) {
		if d.changed[id].summary[is].Count > 0 && !inner[id] {
			sound = sound && d.alignRun(id, id)
		}
	}
	for _, leaf := range d.changed {
		for side, passed := range leaf.passed {
			count := leaf.summary[side].Count
			sound = sound && passed == (count > 0) && count <= uint32(d.snapshots[side].root.LeafSize)
		}
	}
	return sound
}

// run returns the changed leaves from id on, and the leaf that follows them.
func (d *differ) run(side int, id uint32) (run []*changedLeaf, end uint32) {
	for leaf := d.changed[id]; leaf != nil && !leaf.passed[side]; leaf = d.changed[id] {
		run, id, leaf.passed[side] = append(run, leaf), leaf.next[side], true
	}
	return run, id
}

// alignRun adds the steps of one run, and reports whether it ends where it did.
func (d *differ) alignRun(firstWas, firstIs uint32) bool {
	before, endWas := d.run(was, firstWas)
	after, endIs := d.run(is, firstIs)
	for _, leaf := range after {
		leaf.ahead = true
	}
	removeGone := func() {
		for ; len(before) > 0 && !before[0].ahead; before = before[1:] {
			d.removals = append(d.removals, Step{Old: before[0].summary[was].Ref})
		}
	}
	previous := uint32(NoLeaf) // only the first run can start with an insertion
	for _, leaf := range after {
		removeGone()
		step := Step{New: leaf.summary[is], Previous: previous}
		if len(before) > 0 && before[0] == leaf {
			step.Old, before = leaf.summary[was].Ref, before[1:]
		}
		d.others, previous, leaf.ahead = append(d.others, step), step.New.ID, false
	}
	removeGone()
	return endWas == endIs && d.changed[endIs] == nil
}

// differences yields the ids of the leaves that o and other do not share.
func (o *overlay) differences(other *overlay) iter.Seq[uint32] {
	branch := func(o *overlay, i int) (b overlayBranch) {
		if i < len(o.top) && o.top[i] != nil {
			b = *o.top[i]
		}
		return b
	}
	return func(yield func(uint32) bool) {
		for i := range max(len(o.top), len(other.top)) {
			if i < min(len(o.top), len(other.top)) && o.top[i] == other.top[i] {
				continue
			}
			ours, theirs := branch(o, i), branch(other, i)
			for j := range ours {
				for k := 0; ours[j] != theirs[j] && k < overlayFanout; k++ {
					if id := uint32((i*overlayFanout+j)*overlayFanout + k); o.get(id) != other.get(id) && !yield(id) {
						return
					}
				}
			}
		}
	}
}
