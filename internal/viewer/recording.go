// Package viewer shows a run in a browser, live or from a trace.
//
// A [Recording] keeps the run's events in chunks, each of which begins with the
// whole configuration, so any moment needs only one chunk. A chunk is put into
// the page's terms only when a browser asks for it, and never on the goroutine of
// the run. The page, in web/, knows no algorithm and no rule of the model.
//
// Events are numbered from 1, and position k is the moment after event k.
package viewer

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	minChunkEvents = 16384
	// memoryBudget bounds the bytes of the chunks in memory.
	memoryBudget = 256 << 20
)

// Info says what a recording is of.
type Info struct {
	Engine string
	Source string // the trace's file name; "" for a live run
	Remark string // what the reader should know about the picture

	// algorithm is a trace's, whose parameters are known even if its program is not.
	algorithm *pb.Algorithm
}

// Recording is the history of one run. One goroutine adds to it while any number read.
type Recording struct {
	program *action.Program
	header  func() header

	chunkEvents int64
	budget      int
	spill       *spill // where old chunks go; without one they are forgotten

	// Only the goroutine that adds uses these.
	senders   senders
	candidate []bool
	next      []byte // the configuration with which the next chunk will begin

	mu        sync.Mutex
	chunks    []*chunk // the last is open
	spilled   int      // how many of them are not in memory
	held      int      // bytes in memory
	now       counts
	series    series
	leader    *mark
	violation *mark
	outcome   string // "" until the run is over
}

// chunk is the events from position start to position end.
type chunk struct {
	start counts
	end   int64
	// data is the configuration, then each event followed by the position at which
	// it was sent. It is compressed once the chunk is sealed.
	data   []byte
	sealed bool
	stored extent
	// late holds, for each message that is in flight at the chunk's end: sender,
	// receiver, kind, and the positions of sending and delivery.
	late []int64
}

// counts are the totals at one position.
type counts struct {
	Events     int64 `json:"events"`
	Actions    int64 `json:"actions"`
	Work       int64 `json:"work"`
	Messages   int64 `json:"messages"`
	Candidates int64 `json:"candidates"`
	Time       int64 `json:"time"` // of the latest delivery, in nanoseconds
}

// mark is an event that the page can jump to.
type mark struct {
	At        int64   `json:"at"`
	Particles []int32 `json:"particles"`
	Check     string  `json:"check"`
	Message   string  `json:"message"`
}

// newRecording returns a recording that starts from w as it is now.
func newRecording(w *model.World, info Info) *Recording {
	r := &Recording{
		program: w.Program, chunkEvents: max(minChunkEvents, 3*int64(w.N())), budget: memoryBudget,
		senders: newSenders(w.N()), candidate: make([]bool, w.N()), series: newSeries(w),
	}
	r.header = describe(w, info)
	for i := range w.N() {
		r.recount(w, i)
	}
	r.series.add(sample{r.now, measure(w)})
	r.chunks = []*chunk{{start: r.now, data: keyframe(w)}}
	return r
}

type sized interface {
	SizeVT() int
	MarshalToSizedBufferVT([]byte) (int, error)
}

func appendSized(b []byte, m sized) []byte {
	size := m.SizeVT()
	b = slices.Grow(binary.AppendUvarint(b, uint64(size)), size)
	_, _ = m.MarshalToSizedBufferVT(b[len(b) : len(b)+size]) // it fails only for unknown types
	return b[:len(b)+size]
}

func keyframe(w *model.World) []byte { return appendSized(nil, w.Configuration()) }

// add records e, whose effect w already shows.
func (r *Recording) add(w *model.World, e *pb.Event) error {
	var metrics []reading
	if r.series.due(r.now.Events + 1) { // before the lock, so that no page waits for a slow metric
		metrics = measure(w)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	// A configuration that breaks a check may be impossible to restore, so no chunk begins with it.
	if r.next != nil && e.Violation == nil {
		if err := r.seal(); err != nil {
			return err
		}
	}
	r.next = nil
	r.now.Events++
	sent := r.count(w, e)
	c := r.chunks[len(r.chunks)-1]
	c.data, c.end = binary.AppendUvarint(appendSized(c.data, e), uint64(sent)), r.now.Events
	r.series.add(sample{r.now, metrics})
	if c.end-c.start.Events >= r.chunkEvents && r.violation == nil {
		r.next = keyframe(w)
	}
	return nil
}

// count adds e to the totals and marks. For a message it returns the position of its sending.
func (r *Recording) count(w *model.World, e *pb.Event) (sent int64) {
	at := r.now.Events
	switch a, d := e.Action, e.Delivery; {
	case a != nil && !failed(a):
		r.now.Actions++
		r.now.Work += work(a)
		r.recount(w, int(a.Particle))
		if a.PassiveEffect != nil {
			r.recount(w, int(a.Passive))
		}
		if a.Effect.Lead && r.leader == nil {
			r.leader = &mark{At: at, Particles: []int32{a.Particle}}
		}
		r.senders.acted(a, at)
	case d != nil:
		r.now.Messages++
		r.now.Time = max(r.now.Time, d.Received)
		sent = r.senders.delivered(d, at)
		for i := len(r.chunks) - 2; i >= 0 && r.chunks[i].end >= sent; i-- {
			m := d.Message
			r.chunks[i].late = append(r.chunks[i].late, int64(m.From), int64(m.To), int64(m.Kind), sent, at)
			r.held += 5 * 8
		}
	case action.Changes(e.Fault):
		r.recount(w, int(e.Fault.Particle))
	case e.Violation != nil && r.violation == nil:
		v := e.Violation
		named := slices.DeleteFunc(append([]int32{}, v.Particles...), func(i int32) bool { return i < 0 || int(i) >= w.N() })
		r.violation = &mark{at, named, v.Check, v.Message}
	}
	return sent
}

// failed reports whether a is on record without having taken place.
func failed(a *pb.Action) bool { return a.Effect.Failure != "" || a.PassiveEffect.GetFailure() != "" }

func work(a *pb.Action) int64 {
	switch {
	case a.PassiveEffect != nil:
		return 2
	case a.Effect.Move != nil:
		return 1
	}
	return 0
}

// recount counts the leader as a candidate, so that only a lost election reaches zero.
func (r *Recording) recount(w *model.World, i int) {
	if is := isCandidate(w.Program, w.Memory(i), w.Self(i).Leader); is != r.candidate[i] {
		if r.candidate[i] = is; is {
			r.now.Candidates++
		} else {
			r.now.Candidates--
		}
	}
}

func isCandidate(p *action.Program, memory []byte, leader bool) bool {
	return p.Candidate != nil && (leader || p.DrawsAsCandidate(memory))
}

// seal closes the open chunk, begins the next, and keeps to the budget.
func (r *Recording) seal() error {
	c := r.chunks[len(r.chunks)-1]
	size := len(c.data)
	c.data, c.sealed = slices.Clone(s2.Encode(nil, c.data)), true
	r.held += len(c.data)
	r.chunks = append(r.chunks, &chunk{start: r.now, end: r.now.Events, data: append(make([]byte, 0, size+size/8), r.next...)})
	for r.held > r.budget && r.chunks[r.spilled].sealed {
		old := r.chunks[r.spilled]
		r.held -= len(old.data)
		if r.spill == nil {
			r.held -= 8 * len(old.late)
			r.chunks = slices.Delete(r.chunks, 0, 1)
			continue
		}
		var err error
		if old.stored, err = r.spill.put(old.data); err != nil {
			return err
		}
		old.data = nil
		r.spilled++
	}
	return nil
}

func (r *Recording) finish(outcome string, metrics []reading) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.outcome, r.series.final = outcome, metrics
}

// Close gives up what the recording keeps on disk.
func (r *Recording) Close() error { return r.spill.close() }

// index is what the page needs to find its way in a recording.
type index struct {
	// Chunks holds each chunk's start, end and number of late messages. If the last
	// two have grown, the page's copy is out of date.
	Chunks    [][3]int64 `json:"chunks"`
	Samples   []sample   `json:"samples"`
	Leader    *mark      `json:"leader"`
	Violation *mark      `json:"violation"`
	Outcome   string     `json:"outcome"`
	Run       *control   `json:"run"` // nil unless the run is live
}

func (r *Recording) index() index {
	r.mu.Lock()
	defer r.mu.Unlock()
	x := index{Samples: r.series.through(r.now), Leader: r.leader, Violation: r.violation, Outcome: r.outcome}
	for _, c := range r.chunks {
		x.Chunks = append(x.Chunks, [3]int64{c.start.Events, c.end, int64(len(c.late) / 5)})
	}
	return x
}

// load returns a copy, not compressed, of the chunk that starts at a position; nil if there is none.
func (r *Recording) load(start int64) (*chunk, error) {
	r.mu.Lock()
	i, found := slices.BinarySearchFunc(r.chunks, start, func(c *chunk, at int64) int { return int(c.start.Events - at) })
	if !found {
		r.mu.Unlock()
		return nil, nil
	}
	c := *r.chunks[i] // its slices only ever grow at their ends
	r.mu.Unlock()
	var err error
	if c.data == nil {
		c.data, err = r.spill.get(c.stored)
	}
	if c.sealed && err == nil {
		c.data, err = s2.Decode(nil, c.data)
	}
	return &c, err
}
