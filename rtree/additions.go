package rtree

import (
	"cmp"
	"slices"

	"github.com/tidwall/btree"
)

// additions are the records that a transaction has added. Most transactions never
// look at them again, so each way of finding them is set up when it is first used.
type additions struct {
	points []Point // in the order they came; Coords is nil in those deleted again

	byID *btree.BTreeG[addition] // those not deleted; nil until it is needed

	bundles []*bundle // each over twice the size of the next
	bundled int       // how many of the points they cover
}

// An addition is one of the points. They are ordered by id, then by coordinates,
// and then as they came.
type addition struct {
	id     uint64
	coords []float64
	at     int
}

func (a addition) less(b addition) bool {
	if a.id != b.id {
		return a.id < b.id
	}
	return cmp.Or(slices.Compare(a.coords, b.coords), cmp.Compare(a.at, b.at)) < 0
}

func (a *additions) item(at int) addition {
	return addition{a.points[at].ID, a.points[at].Coords, at}
}

// add keeps p itself.
func (a *additions) add(p Point) {
	if len(a.points) == cap(a.points) { // doubling copies far less than append would
		a.points = slices.Grow(a.points, len(a.points))
	}
	if a.points = append(a.points, p); a.byID != nil {
		a.byID.Set(a.item(len(a.points) - 1))
	}
}

func (a *additions) delete(at int) {
	if a.byID != nil {
		a.byID.Delete(a.item(at))
	}
	a.points[at].Coords, a.points[at].Payload = nil, nil
}

// from calls visit with the points that have the id, from the given coordinates on,
// until it returns false. visit must not change a.
func (a *additions) from(id uint64, coords []float64, visit func(at int) bool) {
	if a.byID == nil {
		a.byID = btree.NewBTreeGOptions(addition.less, btree.Options{NoLocks: true})
		for at, p := range a.points {
			if p.Coords != nil {
				a.byID.Set(a.item(at))
			}
		}
	}
	a.byID.Ascend(addition{id: id, coords: coords}, func(item addition) bool { return item.id == id && visit(item.at) })
}

// withID returns the points that have the id, in the order they came.
func (a *additions) withID(id uint64) (found []int) {
	if len(a.points) > 0 {
		a.from(id, nil, func(at int) bool {
			found = append(found, at)
			return true
		})
	}
	slices.Sort(found)
	return found
}

// deleteID deletes the points that have the id, and counts them.
func (a *additions) deleteID(id uint64) int64 {
	found := a.withID(id)
	for _, at := range found {
		a.delete(at)
	}
	return int64(len(found))
}

// deleteOne deletes the first point with p's id and coordinates whose payload is
// wanted, and reports whether there was one.
func (a *additions) deleteOne(p *Point, wanted func(payload []byte) bool) bool {
	found := -1
	a.from(p.ID, p.Coords, func(at int) bool {
		equal := slices.Equal(a.points[at].Coords, p.Coords)
		if equal && (wanted == nil || wanted(a.points[at].Payload)) {
			found = at
		}
		return equal && found < 0
	})
	if found >= 0 {
		a.delete(found)
	}
	return found >= 0
}

// remaining returns the points that were not deleted, and ends the use of a.
func (a *additions) remaining() []Point {
	points := slices.DeleteFunc(a.points, func(p Point) bool { return p.Coords == nil })
	*a = additions{}
	return points
}
