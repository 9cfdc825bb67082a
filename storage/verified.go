package storage

import "sync/atomic"

// An addressTable holds, by the number in its key, where each value is whose
// checksum has passed. The snapshots of one checkpoint share it, and fill it as they read.
type addressTable []atomic.Pointer[addressPage]

const addressesPerPage = 512

type addressPage [addressesPerPage][largeKind + 1 - sketchKind]atomic.Pointer[byte]

func newAddressTable(r *root) addressTable {
	return make(addressTable, max(r.slots, r.nextLarge)/addressesPerPage+1)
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
	if k.kind() >= sketchKind && k.kind() <= largeKind && int(id/addressesPerPage) < len(t) && t.get(k.kind(), id) != nil {
		t.set(k.kind(), id, nil)
	}
}

// inheritVerified gives s, which nobody else uses yet, the addresses of an open
// snapshot of the checkpoint before, except those of values that bbolt has
// written since. It rewrites the neighbours of a changed value too.
func (s *Snapshot) inheritVerified(before *Snapshot) {
	table := newAddressTable(&s.stored)
	for n := range min(len(table), len(before.verified)) {
		table[n].Store(before.verified[n].Load())
	}
	own := map[uint32]bool{} // the other pages are true of both checkpoints
	forget := func(k uint64) {
		n := uint32(k) / addressesPerPage
		if kind := key(k).kind(); kind < sketchKind || kind >= kinds || int(n) >= len(table) { // large payloads never move
			return
		}
		if !own[n] {
			table[n].Store(table[n].Load().clone())
		}
		own[n] = true
		table.forget(key(k))
	}
	if s.tree.Rewritten(before.tree, forget) == nil {
		s.verified = table
	}
}

// clone returns a copy of p, which may be nil.
func (p *addressPage) clone() *addressPage {
	if p == nil {
		return nil
	}
	c := new(addressPage)
	for i := range p {
		for k := range p[i] {
			c[i][k].Store(p[i][k].Load())
		}
	}
	return c
}
