package sim

import (
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// item is something that happens to a particle: the arrival of a message, a turn or
// an activation, or else its next step.
type item struct {
	sent       time.Duration
	particle   int32
	activation bool
	message    *wire.Message
	turn       *pb.Turn
	do         func() // instead of all these: something on a lossy stream
}

// agenda is what is still to happen. Its heap is written out, since that of
// container/heap would take a fifth of a run's time.
type agenda struct {
	heap  []entry
	items []item
	free  []uint32 // indices into items
	made  uint32
}

type entry struct {
	at    time.Duration
	order uint32 // keeps items of the same moment in the order of their making; it may wrap round
	item  uint32
}

func (e entry) before(f entry) bool {
	return e.at < f.at || e.at == f.at && int32(e.order-f.order) < 0
}

func (a *agenda) add(at time.Duration, it item) {
	a.made++
	e := entry{at, a.made, uint32(len(a.items))}
	if last := len(a.free) - 1; last >= 0 {
		e.item, a.free = a.free[last], a.free[:last]
		a.items[e.item] = it
	} else {
		a.items = append(a.items, it)
	}
	a.heap = append(a.heap, e)
	a.rise(len(a.heap)-1, e)
}

// rise puts e at place k, or as far above it as it belongs.
func (a *agenda) rise(k int, e entry) {
	for ; k > 0 && e.before(a.heap[(k-1)/2]); k = (k - 1) / 2 {
		a.heap[k] = a.heap[(k-1)/2]
	}
	a.heap[k] = e
}

// first returns the earliest item, which stays valid until the next add.
func (a *agenda) first() (time.Duration, *item) { return a.heap[0].at, &a.items[a.heap[0].item] }

// postpone moves the earliest item to a later time. It keeps its place among those of that moment.
func (a *agenda) postpone(at time.Duration) {
	e := a.heap[0]
	e.at = at
	a.replaceFirst(e)
}

// drop removes the earliest item.
func (a *agenda) drop() {
	last := len(a.heap) - 1
	e := a.heap[last]
	a.free, a.heap = append(a.free, a.heap[0].item), a.heap[:last]
	if last > 0 {
		a.replaceFirst(e)
	}
}

// replaceFirst moves the gap down to a leaf, and lets e rise from there. That
// takes half the comparisons of sinking e, which mostly belongs near the bottom.
func (a *agenda) replaceFirst(e entry) {
	k, heap := 0, a.heap
	for child := 1; child < len(heap); k, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		heap[k] = heap[child]
	}
	a.rise(k, e)
}
