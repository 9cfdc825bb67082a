package table

import (
	"iter"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// Key returns the key of a row as it was spelled. p is as for [Table.Values].
//
// A key that is a plain whole number is also p.ID. For any other key p.ID is only
// a hash, which two keys may share.
func (t *Table) Key(p rtree.Point) string { return string(t.schema.AppendKey(nil, &p)) }

// Lookup returns the rows that have some keys, in the order of the keys, with
// their payloads. It is to keys what [rtree.Index.Get] is to ids, at the same cost.
func (t *Table) Lookup(keys ...string) iter.Seq2[rtree.Point, error] {
	return t.withKeys(keys, func(ids []uint64) iter.Seq2[rtree.Point, error] {
		return t.Get(ids, &rtree.QueryOptions{Payloads: true})
	})
}

// withKeys picks the rows with some keys from the points that get finds by id.
func (t *Table) withKeys(keys []string, get func(ids []uint64) iter.Seq2[rtree.Point, error]) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		if !t.schema.Spelled { // a follower may have moved on to a file that is
			t.refresh()
		}
		for rest := keys; len(rest) > 0; {
			ids, keyOf := unambiguousIDs(t.current.Load().schema, rest)
			rest = rest[len(ids):]
			var key []byte
			for p, err := range get(ids) {
				if err == nil && p.ID >= schema.FirstHash {
					if key = t.schema.AppendKey(key[:0], &p); string(key) != keyOf[p.ID] {
						continue
					}
				}
				if !yield(p, err) || err != nil {
					return
				}
			}
		}
	}
}

// unambiguousIDs returns the ids of the keys up to the first that has the id of
// another before it, and the key of each id that could be a hash.
func unambiguousIDs(s *schema.Schema, keys []string) (ids []uint64, keyOf map[uint64]string) {
	keyOf = map[uint64]string{}
	for _, key := range keys {
		key = s.Respell(key)
		id, _ := schema.KeyID(key)
		if id >= schema.FirstHash {
			if other, taken := keyOf[id]; taken && other != key {
				break
			}
			keyOf[id] = key
		}
		ids = append(ids, id)
	}
	return ids, keyOf
}
