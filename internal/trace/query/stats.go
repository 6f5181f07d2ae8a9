package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/DataDog/sketches-go/ddsketch"

	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	// accuracy is the relative error of a percentile: exact ones would need every value.
	accuracy = 0.005
	busiest  = 10
)

// Stats are the totals of some entries. Their JSON keys are a promise.
type Stats struct {
	Events     uint64 `json:"events"`
	Actions    uint64 `json:"actions"`
	Work       uint64 `json:"work"`
	Messages   uint64 `json:"messages"`
	Faults     uint64 `json:"faults"`
	Violations uint64 `json:"violations"`

	MessageKinds map[string]uint64 `json:"message_kinds"`
	MoveKinds    map[string]uint64 `json:"move_kinds"`
	FaultKinds   map[string]uint64 `json:"fault_kinds"`
	// Tokens counts how often each kind was put into a slot.
	Tokens map[string]uint64 `json:"tokens"`

	// Finish sets these.
	Latency *Latency `json:"latency"`
	Bonds   []Busy   `json:"busiest_bonds"`

	last      uint64 // the event of the last entry
	latencies *ddsketch.DDSketch
	low, high int64
	bonds     map[[2]int32]uint64
}

// Latency is the time from sending to receipt, in nanoseconds.
type Latency struct {
	Min  int64 `json:"min"`
	P50  int64 `json:"p50"`
	P90  int64 `json:"p90"`
	P99  int64 `json:"p99"`
	P999 int64 `json:"p999"`
	Max  int64 `json:"max"`
}

// Busy counts the messages between two particles, in both directions.
type Busy struct {
	Particles [2]int32 `json:"particles"`
	Messages  uint64   `json:"messages"`
}

// NewStats returns the totals of no entries.
func NewStats() *Stats {
	sketch, _ := ddsketch.LogUnboundedDenseDDSketch(accuracy) // it fails only for an accuracy outside (0, 1)
	return &Stats{
		MessageKinds: map[string]uint64{}, MoveKinds: map[string]uint64{}, FaultKinds: map[string]uint64{}, Tokens: map[string]uint64{},
		latencies: sketch, low: math.MaxInt64, high: math.MinInt64, bonds: map[[2]int32]uint64{},
	}
}

// Add counts e.
func (s *Stats) Add(e *Entry) {
	fresh := e.Event != s.last
	if s.last = e.Event; fresh {
		s.Events++
	}
	// A filter may let through a movement's action, its move, or both.
	if fresh && (e.Type == "action" || e.Type == "move") {
		s.addAction(e)
	}
	switch e.Type {
	case "message":
		s.addMessage(e)
	case "fault":
		s.Faults++
		s.FaultKinds[e.Kind]++
	case "violation":
		s.Violations++
	}
}

func (s *Stats) addAction(e *Entry) {
	s.Actions++
	if e.Kind != "" {
		s.Work++
		s.MoveKinds[e.Kind]++
	}
	if e.Passive != nil {
		s.Work++
	}
	for _, w := range e.Writes {
		for _, t := range w.Put {
			s.Tokens[t.Kind]++
		}
	}
}

func (s *Stats) addMessage(e *Entry) {
	s.Messages++
	s.MessageKinds[e.Kind]++
	if e.From != pb.Coordinator && e.To != pb.Coordinator {
		s.bonds[[2]int32{min(e.From, e.To), max(e.From, e.To)}]++
	}
	if e.Sent != nil && e.Received != nil {
		latency := *e.Received - *e.Sent
		s.low, s.high = min(s.low, latency), max(s.high, latency)
		_ = s.latencies.Add(float64(latency)) // every int64 is in its range
	}
}

// Finish works out the percentiles and the busiest bonds.
func (s *Stats) Finish() {
	if v, err := s.latencies.GetValuesAtQuantiles([]float64{0.5, 0.9, 0.99, 0.999}); err == nil {
		at := func(i int) int64 { return min(max(int64(math.Round(v[i])), s.low), s.high) }
		s.Latency = &Latency{s.low, at(0), at(1), at(2), at(3), s.high}
	}
	s.Bonds = []Busy{}
	for pair, messages := range s.bonds {
		at, _ := slices.BinarySearchFunc(s.Bonds, Busy{pair, messages}, func(a, b Busy) int {
			return cmp.Or(cmp.Compare(b.Messages, a.Messages), slices.Compare(a.Particles[:], b.Particles[:]))
		})
		if at < busiest {
			s.Bonds = slices.Insert(s.Bonds, at, Busy{pair, messages})
			s.Bonds = s.Bonds[:min(len(s.Bonds), busiest)]
		}
	}
}
