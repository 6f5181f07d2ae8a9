package export

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
	pb "github.com/amoebot-emu/amoebot/proto"
)

type text struct {
	buffer
	timed, fields bool
}

// Text returns the format for people, with one line an entry. timed adds a
// column of times, and fields lists fields even where tokens or an operation's words stand for them.
func Text(w io.Writer, timed, fields bool) Format { return text{newBuffer(w), timed, fields} }

// Printable keeps the names in a file or a message from breaking a line or steering a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, s)
}

func (t text) line(format string, args ...any) error {
	_, err := t.WriteString(Printable(fmt.Sprintf(format, args...)) + "\n")
	return err
}

func (t text) Start(l *query.Log) error {
	h := l.Reader.Header
	p := phrases{fmt.Sprintf("%s on %s: %d particles", h.Algorithm.GetName(), h.Engine, l.World.N())}
	p.add(true, "seed %d", h.Configuration.Seed)
	p.add(h.Relaxed, "relaxed atomicity")
	p.add(len(h.Adversaries) > 0, "adversaries %s", strings.Join(h.Adversaries, " "))
	p.add(h.Note != "", "%s", h.Note)
	return t.line("%s", strings.Join(p, ", "))
}

func (t text) End(r *trace.Reader) error {
	c := r.Counts
	return t.line("%d events: %d actions, work %d, %d messages", c.Events, c.Actions, c.Work, c.Messages)
}

func (t text) Entry(e *query.Entry) error {
	if t.timed {
		return t.line("%7d %11.3fms  %s", e.Event, float64(e.Time)/1e6, t.describe(e))
	}
	return t.line("%7d  %s", e.Event, t.describe(e))
}

type phrases []string

func (p *phrases) add(when bool, format string, args ...any) {
	if when {
		*p = append(*p, fmt.Sprintf(format, args...))
	}
}

func who(i int32) string {
	if i == pb.Coordinator {
		return "coordinator"
	}
	return strconv.Itoa(int(i))
}

// describe puts e into one line.
func (t text) describe(e *query.Entry) string {
	var p phrases
	switch e.Type {
	case "message":
		return t.describeMessage(e)
	case "violation":
		return fmt.Sprintf("VIOLATION %s: %s", e.Check, e.Detail)
	case "failure":
		return fmt.Sprintf("FAILURE of particle %d: %s", *e.Particle, e.Detail)
	case "move":
		for _, at := range e.Changes {
			p.add(at.Tail == nil, "particle %d is on %s", at.Particle, node(at.Head))
			p.add(at.Tail != nil, "particle %d has its head on %s and its tail on %s", at.Particle, node(at.Head), node(at.Tail))
		}
		return fmt.Sprintf("move %s: %s", e.Kind, strings.Join(p, "; "))
	case "fault":
		p.add(e.Detail != "", "%s", e.Detail)
		t.describeWrites(&p, e)
		return fmt.Sprintf("fault %s at %s: %s", e.Kind, who(*e.Particle), strings.Join(p, "; "))
	}
	p.add(e.Was != "", "%s → %s", e.Was, e.State)
	p = append(p, e.Notes...)
	p.add(e.Coins != "", "coins %s", e.Coins)
	p.add(len(e.Draws) > 0, "draws %v", e.Draws)
	p.add(e.Kind != "" && e.Passive == nil, "%ss", e.Kind)
	if e.Passive != nil {
		p.add(true, "%s particle %d", map[string]string{"push": "pushes", "pull": "pulls"}[e.Kind], *e.Passive)
		p.add(e.PassiveWas != "", "that one %s → %s", e.PassiveWas, e.PassiveState)
	}
	p.add(e.Leads, "LEADS")
	p.add(e.Halts, "halts")
	t.describeWrites(&p, e)
	return fmt.Sprintf("action %d, particle %d: %s", e.Number, *e.Particle, strings.Join(p, "; "))
}

func node(n *[2]int32) string {
	if n == nil {
		return ""
	}
	return fmt.Sprintf("(%d,%d)", n[0], n[1])
}

func (t text) describeWrites(p *phrases, e *query.Entry) {
	for _, w := range e.Writes {
		var fields phrases
		for _, c := range w.Fields {
			told := e.Action != nil && len(e.Notes) > 0 && w.Port == nil && strings.HasPrefix(c.Field, action.InProgress)
			fields.add(t.fields || !told, "%s: %v → %v", c.Field, c.Old, c.New)
		}
		if len(fields) == 0 {
			continue
		}
		place := "memory"
		if w.Port != nil {
			place = fmt.Sprintf("slot %d.%d", w.Particle, *w.Port)
		} else if w.Particle != *e.Particle {
			place = fmt.Sprintf("memory of %d", w.Particle)
		}
		p.add(true, "%s%s", place, t.join(tokens(" -", w.Taken)+tokens(" +", w.Put), fields))
	}
}

func tokens(prefix string, list []query.Token) (s string) {
	for _, t := range list {
		s += prefix + "[" + strings.TrimSpace(t.Kind+" "+t.Value) + "]"
	}
	return s
}

func (t text) describeMessage(e *query.Entry) string {
	p := phrases{fmt.Sprintf("%s %s → %s on %s", e.Kind, who(e.From), who(e.To), e.Subject), fmt.Sprint("clock ", e.Clock)}
	if e.Sent != nil && e.Received != nil {
		p.add(true, "took %s", duration(*e.Received-*e.Sent))
	}
	p.add(e.Shares > 0, "shares %d", e.Shares)
	p.add(e.Want > 0, "wants %d", e.Want)
	p.add(e.Halted, "halted")
	p.add(e.SenderSlot != nil, "sender's slot%s", t.describeSlot(e.SenderSlot))
	p.add(e.ReceiverSlot != nil, "receiver's slot%s", t.describeSlot(e.ReceiverSlot))
	if mv := e.Movement; mv != nil {
		if mv.Port != nil {
			p.add(true, "%s by %d through port %d", mv.Kind, *mv.Mover, *mv.Port)
		}
		for _, b := range mv.Bonds {
			if b.Peer != nil {
				p.add(true, "bond to %d%s", *b.Peer, t.describeSlot(b.Slot))
			} else {
				p.add(true, "slot %d%s", b.Port, t.describeSlot(b.Slot))
			}
		}
	}
	return strings.Join(p, ", ")
}

func (t text) describeSlot(s *query.Slot) string {
	if s == nil {
		return ""
	}
	var fields phrases
	for _, name := range slices.Sorted(maps.Keys(s.Fields)) {
		fields.add(true, "%s: %v", name, s.Fields[name])
	}
	return t.join(tokens(" ", s.Tokens), fields)
}

func (t text) join(tokens string, fields []string) string {
	if tokens != "" && !t.fields {
		return tokens
	}
	return tokens + " {" + strings.Join(fields, ", ") + "}"
}
