package sim

import (
	"container/heap"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// item is something that happens to a particle: the arrival of a message, a turn or
// an activation, or else its next step.
type item struct {
	at, sent   time.Duration
	order      uint64 // keeps items of the same moment in the order of their making
	particle   int32
	message    *pb.Message
	turn       *pb.Turn
	activation bool
	do         func() // instead of all these: something on a lossy stream
}

// agenda is a heap of what is still to happen.
type agenda struct {
	items []*item
	made  uint64
}

func (a *agenda) add(it *item) {
	a.made++
	it.order = a.made
	heap.Push(a, it)
}

func (a *agenda) Len() int      { return len(a.items) }
func (a *agenda) Swap(i, j int) { a.items[i], a.items[j] = a.items[j], a.items[i] }
func (a *agenda) Push(x any)    { a.items = append(a.items, x.(*item)) }

func (a *agenda) Less(i, j int) bool {
	x, y := a.items[i], a.items[j]
	return x.at < y.at || x.at == y.at && x.order < y.order
}

func (a *agenda) Pop() any {
	last := len(a.items) - 1
	it := a.items[last]
	a.items[last], a.items = nil, a.items[:last]
	return it
}
