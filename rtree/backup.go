package rtree

import "io"

// WriteTo writes a backup to w, and returns its size. The backup is an index
// file with the last commit that returned before the call. Queries and writes go
// on meanwhile.
//
// The backup has no log and no free space. Every checksum is verified on the way,
// so a damaged index gives [ErrCorrupt] and not a damaged backup. The caller must
// sync w, and discard what was written before an error;
// [github.com/hortree/hortree/storage.WriteFile] does both for a file.
func (ix *Index) WriteTo(w io.Writer) (int64, error) {
	v, err := ix.enter()
	if err != nil {
		return 0, err
	}
	defer v.leave()
	return v.snapshot.WriteTo(w)
}
