package export

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
	pb "github.com/amoebot-emu/amoebot/proto"
)

type chrome struct {
	buffer
	out    *json.Encoder
	timed  bool
	tracks map[int32]int64 // by particle, the end of its latest receipt or action
	err    error
}

// Chrome returns the Trace Event Format that Perfetto opens, with a track for
// each particle and an arrow for each message. Unless timed, an event takes a microsecond.
func Chrome(w io.Writer, title string, timed bool) Format {
	b := newBuffer(w)
	c := &chrome{buffer: b, out: b.encoder(), timed: timed, tracks: map[int32]int64{}}
	_, _ = c.WriteString(`{"displayTimeUnit":"ns","traceEvents":[` + "\n")
	c.err = c.out.Encode(chromeEvent{Phase: "M", Name: "process_name", Process: 1, Args: map[string]string{"name": title}})
	return c
}

// chromeEvent has its times in microseconds.
type chromeEvent struct {
	Phase    string  `json:"ph"`
	Name     string  `json:"name"`
	Category string  `json:"cat,omitempty"`
	Time     float64 `json:"ts"`
	Duration float64 `json:"dur,omitempty"`
	Process  int     `json:"pid"`
	Thread   int64   `json:"tid"`
	Flow     uint64  `json:"id,omitempty"`
	Binding  string  `json:"bp,omitempty"`
	Args     any     `json:"args,omitempty"`
}

func (c *chrome) Start(*query.Log) error  { return nil }
func (c *chrome) End(*trace.Reader) error { return nil }

func (c *chrome) put(particle int32, ns int64, e chromeEvent) {
	if _, named := c.tracks[particle]; !named {
		c.tracks[particle] = 0
		name := "particle " + who(particle)
		if particle == pb.Coordinator {
			name = who(particle)
		}
		c.put(particle, 0, chromeEvent{Phase: "M", Name: "thread_name", Args: map[string]string{"name": name}})
	}
	// Thread 0 is the idle task to Perfetto, and thread 1 would be the process itself.
	e.Time, e.Process, e.Thread = float64(ns)/1e3, 1, int64(particle)+3
	c.err = cmp.Or(c.err, c.WriteByte(','), c.out.Encode(e))
}

// Entry makes slices of one nanosecond on a timed run: an action is atomic, and
// longer ones could overlap without nesting, which the format forbids.
func (c *chrome) Entry(e *query.Entry) error {
	particle, name := int32(pb.Coordinator), e.Type
	switch {
	case e.Message != nil:
		particle, name = e.To, "receive "+e.Kind
	case e.Particle != nil:
		if particle = *e.Particle; e.Kind != "" {
			name += " " + e.Kind
		}
	}
	at, width := int64(e.Event)*1000, int64(1000)
	if c.timed {
		at, width = max(e.Time, c.tracks[particle]), 1
	}
	arrow := c.timed && e.Message != nil && e.Sent != nil
	if arrow {
		// Two hosts' clocks may disagree, and an arrow cannot point back.
		at = max(at, *e.Sent+1)
		c.put(e.From, *e.Sent, chromeEvent{Phase: "X", Name: "send " + e.Kind, Category: e.Type, Duration: 1e-3})
		c.put(e.From, *e.Sent, chromeEvent{Phase: "s", Name: e.Kind, Category: e.Type, Flow: e.Event})
	}
	c.put(particle, at, chromeEvent{Phase: "X", Name: name, Category: e.Type, Duration: float64(width) / 1e3, Args: e})
	if arrow {
		c.put(particle, at, chromeEvent{Phase: "f", Name: e.Kind, Category: e.Type, Flow: e.Event, Binding: "e"})
	}
	c.tracks[particle] = at + width
	return c.err
}

func (c *chrome) Close() error {
	_, _ = c.WriteString("]}\n")
	return cmp.Or(c.err, c.Flush())
}
