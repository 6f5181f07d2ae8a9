package actor_test

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// machines runs the real actors and the real coordinator. What one does depends on
// its own state and its input alone, so each call is made once and remembered, and a
// state of the whole system is a few numbers.
type machines struct {
	*trial
	actors       table[*actor.Actor]
	coordinators table[[]id] // each as the letters that lead to it, since it cannot be copied
	letters      table[letter]
	events       table[*pb.Event]
	reactions    map[call]*reaction

	desk    *actor.Desk
	current *reaction // of the call that is being made
	atOnce  int       // the activations that it may still have at once
}

// part is an actor, the coordinator or a letter: its place in their table, and the
// priorities that it holds.
type part struct {
	id    id
	ranks ranks
}

// letter is a message, or an activation if it has none.
type letter struct {
	message *pb.Message
	to      int32
	lane    int // letters of one lane arrive in order
}

type verb uint16

const (
	receives verb = iota
	steps
	coordinates
)

// call is one input to one machine.
type call struct {
	verb           verb
	callee, letter part
	atOnce         uint16 // how many activations a step gets at once, before it must wait for one
}

// reaction is all that a call does.
type reaction struct {
	callee part
	sent   []part
	logged []id
	more   bool // the actor has another step to take
	waits  bool // it has wanted more activations than it got at once
}

func newMachines(t *trial) *machines {
	m := &machines{trial: t, reactions: map[call]*reaction{}}
	m.desk = actor.NewDesk(t.start.Program, m)
	m.addCoordinator(coordinator.New(t.start.Configuration()), nil)
	return m
}

// addActor takes a over.
func (m *machines) addActor(a *actor.Actor) part {
	a.Forget()
	held := takeRanks(a)
	return part{m.actors.add(keyOf(a), a), held}
}

func (m *machines) addCoordinator(c *coordinator.Coordinator, history []id) part {
	return part{id: m.coordinators.add(keyOf(c), history)}
}

// addMessage takes message over.
func (m *machines) addMessage(message *pb.Message) part {
	held := takeRanks(ranked{message})
	l := letter{message: message, to: message.To, lane: m.newLane()}
	if message.From != pb.Coordinator && message.To != pb.Coordinator && !m.unordered {
		from, to := int(message.From)*action.Ports+int(message.FromPort), int(message.To)*action.Ports+int(message.ToPort)
		l.lane = from*maxParticles*action.Ports + to
	}
	return part{m.letters.add(keyOf(message), l), held}
}

func (m *machines) addActivation(i int32) part {
	return part{id: m.letters.add(fmt.Sprint("activation ", i), letter{to: i, lane: m.newLane()})}
}

// newLane returns a lane that no bond and no earlier letter has.
func (m *machines) newLane() int { return -1 - len(m.letters.values) }

// react returns what c does. Its ranks are those of the call.
func (m *machines) react(c call) *reaction {
	r := m.reactions[c]
	if r == nil {
		r = new(reaction)
		m.reactions[c], m.current, m.atOnce = r, r, int(c.atOnce)
		if c.verb == coordinates {
			r.callee = m.callCoordinator(c)
		} else {
			r.callee = m.callActor(c)
		}
	}
	return r
}

func (m *machines) callActor(c call) part {
	a := m.actors.values[c.callee.id].Clone()
	giveRanks(a, c.callee.ranks)
	if c.verb == steps {
		a.SetClock(fresh.priority())
		m.current.more = a.Step(m.desk)
	} else if message := m.letters.values[c.letter.id].message.CloneVT(); message != nil {
		giveRanks(ranked{message}, c.letter.ranks)
		a.Receive(m.desk, message)
	} else {
		a.Activate()
	}
	return m.addActor(a)
}

func (m *machines) callCoordinator(c call) part {
	co := m.coordinator(c.callee.id)
	co.Receive(m, m.letters.values[c.letter.id].message)
	return m.addCoordinator(co, append(slices.Clone(m.coordinators.values[c.callee.id]), c.letter.id))
}

// coordinator builds a coordinator anew.
func (m *machines) coordinator(which id) *coordinator.Coordinator {
	co := coordinator.New(m.start.Configuration())
	for _, l := range m.coordinators.values[which] {
		co.Receive(discard{}, m.letters.values[l].message)
	}
	return co
}

// Want implements actor.Engine.
func (m *machines) Want(i int32) bool {
	if m.atOnce > 0 || m.strictTurns {
		m.atOnce--
		return true
	}
	m.current.sent, m.current.waits = append(m.current.sent, m.addActivation(i)), true
	return false
}

// Send implements coordinator.Outbox.
func (m *machines) Send(message *pb.Message) {
	if !actor.Valid(message, m.start.Program, m.start.N()) {
		m.Log(&pb.Event{Violation: &pb.Violation{Check: "valid", Message: fmt.Sprint("a receiver would refuse ", message)}})
	}
	if message = message.CloneVT(); m.tamper == nil || m.tamper(message) {
		m.current.sent = append(m.current.sent, m.addMessage(message))
	}
}

// Log implements coordinator.Outbox.
func (m *machines) Log(e *pb.Event) {
	m.current.logged = append(m.current.logged, m.events.add(keyOf(e), e.CloneVT()))
}

// discard is an outbox that keeps nothing.
type discard struct{}

func (discard) Send(*pb.Message) {}
func (discard) Log(*pb.Event)    {}
