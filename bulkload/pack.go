package bulkload

import (
	"context"
	"iter"
	"runtime"
	"slices"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/storage"
)

// Pack cuts the points into leaves in the order they come, and finishes the
// draft. The index answers every query, but has no curve to guide updates.
//
// Pack copies each point, so the stream may reuse its slices. It stops at the
// stream's first error, and returns that.
func Pack(ctx context.Context, draft *storage.Draft, points iter.Seq2[storage.Point, error], options Options) error {
	p := &packer{ctx: ctx, draft: draft, options: &options}
	defer p.stop()
	if err := drain(ctx, points, &options, p); err != nil {
		return err
	}
	if _, err := options.describe(p.header); err != nil {
		return err
	}
	return p.finish()
}

const (
	// batchWords is about how much one goroutine encodes at a time, unless a
	// single leaf has more.
	batchWords = 32 << 10
	// heldWords is how large the batches may be together, unless there is only
	// one. Each also holds its leaves encoded, which doubles its memory.
	heldWords = 512 << 10
	// maxBatchWords is where a batch ends even though its last leaf is not full.
	// A leaf of the default size fits whatever its payloads are.
	maxBatchWords = 16<<17 + batchWords
)

// A packer encodes batches of leaves on all cores, and has one goroutine append
// them to the draft in order.
type packer struct {
	ctx     context.Context
	draft   *storage.Draft
	options *Options
	header  *storage.Header

	done, total int64    // points; total is 0 if unknown
	breaks      [2]int64 // a leaf ends after so many points, full or not

	batches, held int // how many batches there are, and the sum of their peaks

	filling *batch
	idle    chan *batch
	queue   chan *batch // being encoded, in order; nil once stopped
	written chan struct{}
}

// A batch is the records of some whole leaves, or of the last ones.
type batch struct {
	records arena.Words
	items   []uint64
	points  []storage.Point
	isStub  []bool
	blocks  []storage.Block
	encoded chan int // receives the number of blocks
	touched uint64
	peak    int   // the most words of its own records that it has held
	err     error // from writing this batch or an earlier one
}

func (p *packer) start(h *storage.Header) error {
	// One goroutine writes, and a few encoders are enough to keep it busy.
	p.batches = min(runtime.GOMAXPROCS(0), 6) + 3
	p.header, p.written = h, make(chan struct{})
	p.idle, p.queue = make(chan *batch, p.batches), make(chan *batch, p.batches)
	for range p.batches {
		p.idle <- &batch{points: make([]storage.Point, h.LeafSize), isStub: make([]bool, h.LeafSize), encoded: make(chan int, 1)}
	}
	p.filling = <-p.idle
	go p.write(p.queue)
	return nil
}

func (p *packer) write(queue <-chan *batch) {
	defer close(p.written)
	var err error
	for b := range queue {
		blocks := <-b.encoded
		for i := 0; i < blocks && err == nil; i++ {
			err = p.draft.Append(&b.blocks[i])
		}
		b.err = err
		p.idle <- b
	}
}

func (p *packer) add(point *storage.Point) error {
	p.extend(recordWords(len(point.Coords), len(point.Payload))).set(point)
	return p.sendIfFull()
}

// putLarge waits until nothing else is being written, and then writes the payload.
func (p *packer) putLarge(payload []byte) ([]byte, error) {
	others := make([]*batch, p.batches-1)
	for i := range others {
		others[i] = <-p.idle
	}
	for _, b := range others {
		p.idle <- b
	}
	return p.draft.PutLarge(payload)
}

// addRecord takes exactly one record.
func (p *packer) addRecord(r record) error {
	copy(p.extend(len(r)), r)
	return p.sendIfFull()
}

func (p *packer) extend(words int) record {
	b := p.filling
	at := len(b.records)
	b.items = append(b.items, uint64(at))
	if at+words > cap(b.records) && at > heldWords/2 {
		// Growing by steps would leave several times as much garbage.
		b.records = append(make(arena.Words, 0, maxBatchWords+recordWords(storage.MaxDims, storage.MaxPayload)), b.records...)
	}
	b.records = slices.Grow(b.records, words)[:at+words]
	return record(b.records[at:])
}

func (p *packer) sendIfFull() error {
	b := p.filling
	words, added := len(b.records), p.done+int64(len(b.items))
	full := words >= maxBatchWords || words >= batchWords && len(b.items)%p.header.LeafSize == 0
	if !full && added != p.breaks[0] && added != p.breaks[1] {
		return nil
	}
	return p.cut()
}

// cut ends the batch, and so its last leaf.
func (p *packer) cut() error {
	b := p.filling
	p.held += max(len(b.records)-b.peak, 0)
	b.peak = max(len(b.records), b.peak)
	return p.send(b.records, b.items)
}

// addSorted takes all the records, in the order of items. None has more than
// largest words. If that leaves no doubt about the size of a batch, they are
// encoded where they lie.
func (p *packer) addSorted(records arena.Words, items []uint64, largest int) error {
	leaves := batchWords / max(largest*p.header.LeafSize, 1)
	if leaves == 0 {
		for _, item := range items {
			r := recordOf(records, item)
			if err := p.addRecord(r[:r.words(p.header.Axes())]); err != nil {
				return err
			}
		}
		return nil
	}
	for _, part := range [][]uint64{items[:p.breaks[0]], items[p.breaks[0]:p.breaks[1]], items[p.breaks[1]:]} {
		for some := range slices.Chunk(part, leaves*p.header.LeafSize) {
			if err := p.send(records, some); err != nil {
				return err
			}
		}
	}
	return nil
}

// send has the filling batch encode the items, and takes an empty one. As
// batches grow it drops some, so that large leaves are written one at a time.
func (p *packer) send(records arena.Words, items []uint64) error {
	go p.filling.encode(p.header, records, items)
	p.queue <- p.filling
	for p.filling = <-p.idle; p.held > heldWords && p.batches > 1; p.filling = <-p.idle {
		p.batches, p.held = p.batches-1, p.held-p.filling.peak
	}
	p.filling.records, p.filling.items = p.filling.records[:0], p.filling.items[:0]
	if p.done += int64(len(items)); p.total > 0 {
		p.options.report(Writing, p.done, p.total)
	}
	if p.filling.err != nil {
		return p.filling.err
	}
	return p.ctx.Err()
}

func (b *batch) encode(h *storage.Header, records arena.Words, items []uint64) {
	blocks, axes := 0, h.Axes()
	for leaf := range slices.Chunk(items, h.LeafSize) {
		b.touched += touch(records, leaf, axes)
		for i, item := range leaf {
			if h.Holds == storage.HoldsPoints {
				recordOf(records, item).view(&b.points[i], axes)
			} else {
				b.isStub[i] = recordOf(records, item).viewBox(&b.points[i], axes)
			}
		}
		if blocks == len(b.blocks) {
			b.blocks = append(b.blocks, storage.Block{})
		}
		b.blocks[blocks].EncodeStubs(h, b.points[:len(leaf)], b.isStub)
		blocks++
	}
	b.encoded <- blocks
}

// stop waits for the packer's goroutines to end.
func (p *packer) stop() {
	if p.queue != nil {
		close(p.queue)
		<-p.written
		p.queue = nil
	}
}

func (p *packer) finish() error {
	if err := p.send(p.filling.records, p.filling.items); err != nil {
		return err
	}
	p.stop()
	for range len(p.idle) {
		if err := (<-p.idle).err; err != nil {
			return err
		}
	}
	return p.draft.Finish(p.header)
}
