package actor_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/amoebot-emu/amoebot/particle"
)

// In the test algorithm each particle follows a plan: actions separated by ";",
// each made of operations separated by ",".
//
//	think               changes only the local memory
//	read PORT           remembers the shape and the slot beyond the port
//	await PORT N|SHAPE  sleeps until that slot or shape is there; it comes first in its action
//	set PORT N          writes the particle's own slot
//	put PORT N          writes the neighbour's, if there is one
//	expand PORT, push PORT, pull PORT, contract, retreat
//	                    moves, unless the shapes do not allow it
//	toss                flips a coin, and skips the rest of its action on tails
//	halt
//
// All particles have port 0 to the east, so a port is a compass point: E, or tail-E.
// A plan must not disconnect the system, or push or pull a particle that has halted.

var (
	compass = []string{"E", "SE", "SW", "W", "NW", "NE"}
	shapes  = []string{"empty", "contracted", "head", "tail", "own", "absent"}
	// arguments says how many words follow each verb.
	arguments = map[string]int{
		"think": 0, "read": 1, "await": 2, "set": 2, "put": 2,
		"expand": 1, "push": 1, "pull": 1, "contract": 0, "retreat": 0, "toss": 0, "halt": 0,
	}
)

type plan []plannedAction

type plannedAction struct {
	text       string
	operations []operation
}

type operation struct {
	verb    string
	port    particle.Port
	value   uint8
	isShape bool // the value is a particle.Shape
}

// memory keeps what the last action read, so that a stale read shows in the replay.
type memory struct {
	Plan, Done uint8
	Reads      uint8
	Saw        [4]sight
}

type sight struct {
	Shape particle.Shape
	Slot  uint8
}

type planner = particle.Particle[memory, uint8]

// following returns the algorithm in which a particle follows plans[memory.Plan].
func following(plans []plan) particle.Algorithm {
	return particle.Define(particle.Rules[memory, uint8]{Name: "plans", ExpandedStart: true, Act: func(p planner) {
		m := p.Memory()
		todo := plans[m.Plan][m.Done:]
		if len(todo) == 0 || slices.ContainsFunc(todo[0].operations, func(o operation) bool { return o.blocks(p) }) {
			return
		}
		*m = memory{Plan: m.Plan, Done: m.Done + 1}
		for _, o := range todo[0].operations {
			if o.verb == "toss" && !p.Coin() {
				return
			}
			o.do(p)
		}
	}})
}

func (o operation) moves() bool {
	return slices.Contains([]string{"expand", "push", "pull", "contract", "retreat"}, o.verb)
}

func (o operation) blocks(p planner) bool {
	switch {
	case o.verb != "await":
		return false
	case o.isShape:
		return p.Beyond(o.port) != particle.Shape(o.value)
	}
	return p.Theirs(o.port) != o.value
}

func (o operation) do(p planner) {
	beyond := func(shapes ...particle.Shape) bool { return slices.Contains(shapes, p.Beyond(o.port)) }
	switch m := p.Memory(); {
	case o.verb == "read":
		m.Saw[m.Reads] = sight{p.Beyond(o.port), p.Theirs(o.port)}
		m.Reads++
	case o.verb == "set":
		p.SetMine(o.port, o.value)
	case o.verb == "put" && p.Bonded(o.port):
		p.SetTheirs(o.port, o.value)
	case o.verb == "expand" && !p.Expanded() && beyond(particle.Empty):
		p.Expand(o.port)
	case o.verb == "push" && !p.Expanded() && beyond(particle.Head, particle.Tail):
		p.Push(o.port)
	case o.verb == "pull" && p.Expanded() && beyond(particle.Contracted):
		p.Pull(o.port)
	case o.verb == "contract" && p.Expanded():
		p.Contract()
	case o.verb == "retreat" && p.Expanded():
		p.Retreat()
	case o.verb == "halt":
		p.Halt()
	}
}

func parsePlan(text string) (actions plan, err error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	for one := range strings.SplitSeq(text, ";") {
		a := plannedAction{text: strings.TrimSpace(one)}
		for part := range strings.SplitSeq(one, ",") {
			o, ok := parseOperation(strings.Fields(part))
			if !ok {
				return nil, fmt.Errorf("%q is not an operation", part)
			}
			a.operations = append(a.operations, o)
		}
		actions = append(actions, a)
	}
	return actions, nil
}

func parseOperation(words []string) (o operation, ok bool) {
	if len(words) == 0 {
		return o, false
	}
	o.verb = words[0]
	if n, known := arguments[o.verb]; !known || len(words) != 1+n {
		return o, false
	}
	if len(words) > 1 {
		point, onTail := strings.CutPrefix(words[1], "tail-")
		if !slices.Contains(compass, point) {
			return o, false
		}
		o.port = particle.Port(slices.Index(compass, point))
		if onTail {
			o.port += 6
		}
	}
	if len(words) < 3 {
		return o, true
	}
	if shape := slices.Index(shapes, words[2]); shape >= 0 {
		o.value, o.isShape = uint8(shape), true
		return o, o.verb == "await"
	}
	value, err := strconv.ParseUint(words[2], 10, 8)
	o.value = uint8(value)
	return o, err == nil
}
