// Package query puts a trace's events into names, and selects, counts and explains them.
package query

import (
	"math"
	"strconv"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// Types are the values of Entry.Type.
var Types = []string{"action", "move", "message", "fault", "failure", "violation"}

// Entry is one event in words. Its JSON keys are a promise; the manual lists them.
// A movement is two entries of one event: its action, then its move.
type Entry struct {
	Type  string `json:"type"`
	Event uint64 `json:"event"`
	// Number is an action's number; for any other event, that of the latest action.
	Number uint64 `json:"action"`
	// Time is in nanoseconds since the start. An action has that of its particle's latest message.
	Time int64 `json:"time"`
	// Kind is that of a message, a movement or a fault.
	Kind     string `json:"kind,omitempty"`
	Particle *int32 `json:"particle,omitempty"`
	Passive  *int32 `json:"passive,omitempty"`
	Clock    uint64 `json:"clock,omitempty"`

	*Action
	*Message
	*Violation
	Writes  []Write `json:"writes,omitempty"`
	Changes []Place `json:"changes,omitempty"`
	// Detail is the text of a fault, a failure or a violation.
	Detail string `json:"detail,omitempty"`
	// Causes are, in a history, the events that this one depends on directly.
	Causes []uint64 `json:"causes,omitempty"`
}

// Action is the part of an entry that only actions have.
type Action struct {
	// State is the particle's state afterwards, and Was that before if it differs.
	State        string   `json:"state,omitempty"`
	Was          string   `json:"was,omitempty"`
	PassiveState string   `json:"passive_state,omitempty"`
	PassiveWas   string   `json:"passive_was,omitempty"`
	Notes        []string `json:"notes,omitempty"`
	Coins        string   `json:"coins,omitempty"`
	Draws        []uint64 `json:"draws,omitempty"`
	Leads        bool     `json:"leads,omitempty"`
	Halts        bool     `json:"halts,omitempty"`
}

// Write is a change to a particle's memory or, if Port is set, to one of its slots.
type Write struct {
	Particle int32  `json:"particle"`
	Port     *uint8 `json:"port,omitempty"`
	// Peer is the particle beyond the port.
	Peer   *int32   `json:"peer,omitempty"`
	Fields []Change `json:"fields"`
	Put    []Token  `json:"put,omitempty"`
	Taken  []Token  `json:"taken,omitempty"`

	clears bool // a field has become zero
}

// Change is one field of a Write.
type Change struct {
	Field string `json:"field"`
	Old   any    `json:"old"`
	New   any    `json:"new"`
}

// Token is a token as the algorithm's Look names it.
type Token struct {
	Kind  string `json:"kind"`
	Value string `json:"value,omitempty"`
}

// Place is where a particle is. A contracted one has no tail, and on a graph there is no head.
type Place struct {
	Particle int32     `json:"particle"`
	Head     *[2]int32 `json:"head"`
	Tail     *[2]int32 `json:"tail"`
}

// Violation is the part of an entry that only violations have.
type Violation struct {
	Check     string  `json:"check"`
	Particles []int32 `json:"particles"`
}

// value is f.Value, but for the numbers that JSON lacks.
func value(f *action.Field, b []byte) any {
	v := f.Value(b)
	if x, ok := v.(float64); ok && (math.IsNaN(x) || math.IsInf(x, 0)) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return v
}

func bytesOf(f *action.Field, b []byte) []byte { return b[f.Offset : f.Offset+f.Size] }

func tokensIn(p *action.Program, slot []byte) (tokens []Token) {
	for _, t := range p.TokensIn(slot) {
		tokens = append(tokens, Token{t.Kind, t.Value})
	}
	return tokens
}
