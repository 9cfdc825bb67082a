package bulkload

import (
	"cmp"
	"sort"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// packAmong writes what has been read among the points of an index, along its curve.
func (l *loader) packAmong(old *remnant) error {
	stored := old.Snapshot.Header()
	l.order, l.header.Order, l.header.Fitted = old.Order, stored.Order, stored.Fitted
	if err := l.sortAll(); err != nil {
		return err
	}
	p := &packer{ctx: l.ctx, draft: l.draft, options: l.options, total: l.total + old.points}
	defer p.stop()
	if err := p.start(l.header); err != nil {
		return err
	}
	m := &interleaver{
		order: l.order, packer: p, boxes: boxer{header: l.header, putLarge: p.putLarge}, old: old.reader(false),
		side: -1, coords: make([]float64, stored.Dims),
	}
	if err := l.emit(m.addNew); err != nil {
		return err
	}
	if err := m.old.emit(m.waiting, m.addOld); err != nil {
		return err
	}
	if err := m.old.emitRest(m.addOld); err != nil {
		return err
	}
	return p.finish()
}

// An interleaver merges sorted records with the points of an index, for a packer.
type interleaver struct {
	order  *curve.Order
	packer *packer
	boxes  boxer
	side   int // of the frame, for the last point added

	old            *leafReader
	waiting        []int // the positions in its leaf that have yet to be added
	coords, centre []float64
}

// addNew adds a record, after the stored points that do not come after it.
func (m *interleaver) addNew(r record) error {
	centre := r.coords(m.order.Dims())
	after := func(i int) bool {
		m.old.Coords(m.coords, m.waiting[i])
		m.centre = m.boxes.header.Holds.Centre(m.centre, m.coords)
		return cmp.Or(m.order.Compare(m.centre, centre), cmp.Compare(m.old.IDs[m.waiting[i]], r.id())) > 0
	}
	for more := true; more && (len(m.waiting) == 0 || !after(len(m.waiting)-1)); m.waiting = m.old.positions {
		err := m.old.emit(m.waiting, m.addOld)
		if err == nil {
			more, err = m.old.advance()
		}
		if err != nil {
			return err
		}
	}
	before := sort.Search(len(m.waiting), after)
	if err := m.old.emit(m.waiting[:before], m.addOld); err != nil {
		return err
	}
	m.waiting = m.waiting[before:]
	if err := m.cutAt(centre); err != nil {
		return err
	}
	return m.packer.addRecord(r)
}

func (m *interleaver) addOld(p *storage.Point) (err error) {
	if p, err = m.boxes.sortable(p); err != nil {
		return err
	}
	if err := m.cutAt(p.Coords); err != nil {
		return err
	}
	return m.packer.add(p)
}

// cutAt ends the leaf if the next point is the first on its side of the frame.
func (m *interleaver) cutAt(centre []float64) error {
	side := m.order.Side(centre)
	if side == m.side {
		return nil
	}
	m.side = side
	return m.packer.cut()
}
