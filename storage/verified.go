package storage

import "sync/atomic"

// An addressTable holds, by leaf id, where each value is whose checksum has
// passed. The snapshots of one checkpoint share it, and fill it as they read.
type addressTable []atomic.Pointer[addressPage]

const addressesPerPage = 512

type addressPage [addressesPerPage][kinds - sketchKind]atomic.Pointer[byte]

func newAddressTable(slots uint32) addressTable {
	return make(addressTable, slots/addressesPerPage+1)
}

func (t addressTable) get(k kind, id uint32) *byte {
	if page := t[id/addressesPerPage].Load(); page != nil {
		return page[id%addressesPerPage][k-sketchKind].Load()
	}
	return nil
}

func (t addressTable) set(k kind, id uint32, start *byte) {
	page := &t[id/addressesPerPage]
	if page.Load() == nil {
		page.CompareAndSwap(nil, new(addressPage))
	}
	page.Load()[id%addressesPerPage][k-sketchKind].Store(start)
}

// forget makes the next reader of a value look it up and verify it again. k may
// be any key.
func (t addressTable) forget(k key) {
	id := uint32(k)
	if k.kind() >= sketchKind && k.kind() < kinds && int(id/addressesPerPage) < len(t) && t.get(k.kind(), id) != nil {
		t.set(k.kind(), id, nil)
	}
}

// inheritVerified gives s, which nobody else uses yet, the addresses of an open
// snapshot of the checkpoint before, except those of values that bbolt has
// written since. It rewrites the neighbours of a changed value too.
func (s *Snapshot) inheritVerified(before *Snapshot) {
	table := newAddressTable(s.stored.slots)
	for n := range min(len(table), len(before.verified)) {
		for i := uint32(0); before.verified[n].Load() != nil && i < addressesPerPage; i++ {
			id := uint32(n)*addressesPerPage + i
			for k := sketchKind; k < kinds; k++ {
				if start := before.verified.get(k, id); start != nil {
					table.set(k, id, start)
				}
			}
		}
	}
	if s.tree.Rewritten(before.tree, func(k uint64) { table.forget(key(k)) }) == nil {
		s.verified = table
	}
}
