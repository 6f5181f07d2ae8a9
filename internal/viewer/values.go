package viewer

import (
	"fmt"
	"strconv"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// values numbers the distinct texts, memories and slots of one chunk. Number 0 is
// the empty text and the empty slot.
type values struct {
	Texts    []string      `json:"texts"`
	Memories []memoryValue `json:"memories"`
	Slots    []slotValue   `json:"slots"`

	program                *action.Program
	texts, memories, slots map[string]int32
	formatted              map[string]string
	key                    []byte
}

type memoryValue struct {
	State     string  `json:"state"`
	Candidate bool    `json:"candidate"`
	Agents    []agent `json:"agents"`
	Fields    fields  `json:"fields"`
}

type agent struct {
	Pred  uint8  `json:"pred"`
	Succ  uint8  `json:"succ"`
	Phase string `json:"phase"`
}

type slotValue struct {
	Tokens []token `json:"tokens"`
	Arrow  string  `json:"arrow"`
	Fields fields  `json:"fields"`
}

// fields holds, for each field that is not zero, its index and the number of its value's text.
type fields [][2]int32

type token struct {
	Kind    string `json:"kind"`
	Value   string `json:"value"`
	Inbound bool   `json:"inbound"`
}

// plainToken marks a slot that is not zero, if the algorithm does not say how its slots look.
// web/types.js has the same text.
const plainToken = "slot in use"

func newValues(p *action.Program) values {
	return values{
		Texts: []string{""}, Slots: []slotValue{{Tokens: []token{}, Fields: fields{}}}, program: p,
		texts: map[string]int32{"": 0}, memories: map[string]int32{}, slots: map[string]int32{}, formatted: map[string]string{},
	}
}

func (v *values) text(s string) int32 {
	id, ok := v.texts[s]
	if !ok {
		id = int32(len(v.Texts))
		v.texts[s], v.Texts = id, append(v.Texts, s)
	}
	return id
}

func (v *values) memory(b []byte, leader bool, agents []action.Agent) int32 {
	v.key = strconv.AppendBool(append(v.key[:0], b...), leader)
	for _, a := range agents {
		v.key = append(append(append(v.key, a.Pred, a.Succ), a.Phase...), 0)
	}
	if id, ok := v.memories[string(v.key)]; ok {
		return id
	}
	p := v.program
	m := memoryValue{p.StateOf(b, leader), isCandidate(p, b, leader), []agent{}, v.fields(&p.Memory, b)}
	for _, a := range agents {
		m.Agents = append(m.Agents, agent(a))
	}
	id := int32(len(v.Memories))
	v.memories[string(v.key)], v.Memories = id, append(v.Memories, m)
	return id
}

// slot returns the number of b as the slot on a port of a particle with that memory.
func (v *values) slot(memory []byte, port uint8, b []byte) int32 {
	look, zero, arrow := &v.program.Look, action.IsZero(b), v.program.ArrowOf(memory, port, b)
	if zero && arrow == "" {
		return 0
	}
	v.key = append(append(v.key[:0], b...), arrow...)
	if id, ok := v.slots[string(v.key)]; ok {
		return id
	}
	s := slotValue{[]token{}, arrow, v.fields(&v.program.Slot, b)}
	switch {
	case zero:
	case look.Tokens != nil:
		for _, t := range v.program.TokensIn(b) {
			s.Tokens = append(s.Tokens, token(t))
		}
	case look.Arrow == nil:
		s.Tokens = append(s.Tokens, token{Kind: plainToken})
	}
	id := int32(len(v.Slots))
	v.slots[string(v.key)], v.Slots = id, append(v.Slots, s)
	return id
}

// format puts a slot that a message carries into words.
func (v *values) format(b []byte) string {
	text, ok := v.formatted[string(b)]
	if !ok {
		if text = "of the wrong size"; len(b) == v.program.Slot.Size {
			text = v.program.Slot.Format(b)
		}
		v.formatted[string(b)] = text
	}
	return text
}

func (v *values) fields(l *action.Layout, b []byte) fields {
	out := fields{}
	for i, f := range l.Fields {
		if !action.IsZero(b[f.Offset : f.Offset+f.Size]) {
			out = append(out, [2]int32{int32(i), v.text(fmt.Sprint(f.Value(b)))})
		}
	}
	return out
}
