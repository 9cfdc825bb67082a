package storage

import "github.com/hortree/hortree/storage/internal/osfile"

// bbolt maps the file for random access, so the system fetches only the page
// that is touched. That suits small queries, and makes a cold sweep crawl.
const (
	// sweepGap is how far ids may jump within one sweep.
	sweepGap = 8
	// sweepStart is how many bytes a sweep reads before fetching ahead pays.
	sweepStart = 128 << 10
	// adviceUnit is the size and alignment of each piece of advice: a multiple
	// of every page size, and no more than Linux fetches for one call.
	adviceUnit = 128 << 10
	// maxAhead is the furthest that a sweep fetches ahead.
	maxAhead = 8 << 20
	// maxBehind is the most of the file that a sweep keeps resident.
	maxBehind = 16 << 20
)

// A readahead watches the values of one kind that one goroutine reads.
type readahead struct {
	last     uint32 // the id read last
	swept    int    // bytes read since the ids last jumped
	keep     bool   // whether what is read will be needed again
	fetched  int    // the offset up to which the file has been asked for
	resident int    // the offset from which the sweep has left it resident
}

// note records a read. It is small enough to be inlined.
func (a *readahead) note(s *Snapshot, id uint32, value []byte) {
	if id-a.last > sweepGap {
		a.swept = 0
	}
	a.last = id
	if a.swept += len(value); a.swept > sweepStart {
		a.advise(s, value, maxAhead)
	}
}

// noteStretch records a read of something that lies in stretches between other
// things, and has so many bytes left. Fetching far ahead would fetch the others.
func (a *readahead) noteStretch(s *Snapshot, value []byte, left int) {
	if a.swept += len(value); a.swept > sweepStart {
		a.advise(s, value, min(left, 1<<20))
	}
}

// advise fetches up to most bytes from value on, and unloads what is far behind.
func (a *readahead) advise(s *Snapshot, value []byte, most int) {
	file, offset := s.file, address(value)-address(s.file)
	if offset >= uintptr(len(file)) {
		return // a copy
	}
	at := int(offset) &^ (adviceUnit - 1)
	if at < a.resident || a.fetched == 0 {
		a.resident, a.fetched = at, at
	}
	a.fetched = max(a.fetched, at)
	for end := min(at+min(2*a.swept, most), len(file)); a.fetched < end; a.fetched += adviceUnit {
		if a.fetched%osfile.HugePage == 0 && a.swept > osfile.HugePage {
			osfile.FetchHugePage(s.handle.file, int64(a.fetched))
		}
		osfile.Prefetch(file[a.fetched:min(a.fetched+adviceUnit, len(file))])
	}
	if at+len(value)-a.resident > maxBehind && !a.keep {
		osfile.Unload(file[a.resident:at])
		a.resident = at
	}
}
