package export

import (
	"encoding/json"
	"io"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

type lines struct {
	buffer
	out *json.Encoder
}

// Lines returns the format with one JSON object a line.
func Lines(w io.Writer) Format {
	b := newBuffer(w)
	return lines{b, b.encoder()}
}

func (l lines) Entry(e *query.Entry) error { return l.out.Encode(e) }

func (l lines) Start(log *query.Log) error {
	type particle struct {
		query.Place
		State string `json:"state,omitempty"`
	}
	h := log.Reader.Header
	start := struct {
		Type        string     `json:"type"`
		Algorithm   string     `json:"algorithm"`
		Engine      string     `json:"engine"`
		Seed        uint64     `json:"seed"`
		N           int        `json:"n"`
		Adversaries []string   `json:"adversaries"`
		Atomicity   string     `json:"atomicity"`
		Run         string     `json:"run"`
		Note        string     `json:"note,omitempty"`
		Particles   []particle `json:"particles"`
		Edges       [][2]int32 `json:"edges,omitempty"`
	}{"start", h.Algorithm.GetName(), h.Engine, h.Configuration.Seed, log.World.N(), append([]string{}, h.Adversaries...), atomicity(h), h.Run, h.Note, nil, nil}
	for i := range start.N {
		start.Particles = append(start.Particles, particle{log.Place(i), log.State(i)})
	}
	for _, e := range h.Configuration.Edges {
		start.Edges = append(start.Edges, [2]int32{e.A, e.B})
	}
	return l.out.Encode(start)
}

func (l lines) End(r *trace.Reader) error {
	return l.out.Encode(struct {
		Type     string `json:"type"`
		Events   uint64 `json:"events"`
		Actions  uint64 `json:"actions"`
		Work     uint64 `json:"work"`
		Messages uint64 `json:"messages"`
		Warning  string `json:"warning,omitempty"`
	}{"end", r.Counts.Events, r.Counts.Actions, r.Counts.Work, r.Counts.Messages, r.Warning()})
}
