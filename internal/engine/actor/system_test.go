package actor_test

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// member is one particle at the start.
type member struct {
	place  topology.Place
	plan   plan
	halted bool
	slow   bool // it waits for each activation, which others get at once
}

// system is actors and their coordinator on a network that delivers only when
// told to, with an observer that replays their log. All calls to an actor are here.
type system struct {
	members     []member
	actors      []*actor.Actor
	desk        *actor.Desk
	coordinator *coordinator.Coordinator
	observer    *observer.Observer
	inFlight    []*pb.Message // oldest first
	watcher     watcher
}

// watcher is shown each message as it is sent, and the observer's events.
type watcher interface {
	observer.Sink
	Sent(*pb.Message)
	Wants(particle int32)
}

func newSystem(members []member, w watcher) (*system, error) {
	world, err := startOf(members)
	if err != nil {
		return nil, err
	}
	s := &system{members: members, watcher: w, coordinator: coordinator.New(world.Configuration())}
	s.desk = actor.NewDesk(world.Program, s)
	for i := range members {
		s.actors = append(s.actors, actor.New(&actor.Config{Program: world.Program}, world.Spawn(i)))
	}
	s.observer = observer.New(world, observer.Options{NoRounds: true, Sinks: []observer.Sink{w}})
	return s, nil
}

func startOf(members []member) (*model.World, error) {
	var shape topology.Shape
	var plans []plan
	for _, m := range members {
		shape, plans = append(shape, m.place), append(plans, m.plan)
	}
	program, err := action.Open(following(plans))
	if err != nil {
		return nil, err
	}
	world, err := model.NewScene(program, topology.Scene{Shape: shape}, 0, func(int) topology.Dir { return 0 })
	if err != nil {
		return nil, err
	}
	for i := range members {
		world.Memory(i)[0] = byte(i) // memory.Plan
	}
	start := world.Configuration()
	for i, m := range members {
		start.Particles[i].State.Halted = m.halted
	}
	return model.Restore(program, start)
}

// step lets particle i get as far as it can without another message.
func (s *system) step(i int32) {
	for more := true; more; {
		more = s.actors[i].Step(s.desk)
	}
}

// receive takes message k off the network, and hands it to its receiver.
func (s *system) receive(k int) {
	m := s.inFlight[k]
	s.inFlight = slices.Delete(s.inFlight, k, k+1)
	if m.To == pb.Coordinator {
		s.coordinator.Receive(s, m)
		return
	}
	s.actors[m.To].Receive(s.desk, m)
}

// deliver is receive, and then the receiver's step.
func (s *system) deliver(k int) {
	to := s.inFlight[k].To
	s.receive(k)
	if to != pb.Coordinator {
		s.step(to)
	}
}

// mayArrive reports whether message k overtakes none from the same end of a bond.
func (s *system) mayArrive(k int) bool {
	onBond := func(m *pb.Message) bool { return m.From != pb.Coordinator && m.To != pb.Coordinator }
	m := s.inFlight[k]
	return !onBond(m) || !slices.ContainsFunc(s.inFlight[:k], func(earlier *pb.Message) bool {
		return onBond(earlier) && earlier.From == m.From && earlier.FromPort == m.FromPort
	})
}

// Want implements actor.Engine.
func (s *system) Want(i int32) bool {
	if s.members[i].slow {
		s.watcher.Wants(i)
	}
	return !s.members[i].slow
}

// activate activates particle i, and lets it step.
func (s *system) activate(i int32) {
	s.actors[i].Activate()
	s.step(i)
}

// Send implements coordinator.Outbox.
func (s *system) Send(m *pb.Message) {
	if !actor.Valid(m, s.observer.World.Program, len(s.members)) {
		s.observer.Fail("valid", nil, "a receiver would refuse %v", m)
	}
	s.inFlight = append(s.inFlight, m.CloneVT())
	s.watcher.Sent(m)
}

// Log implements coordinator.Outbox.
func (s *system) Log(e *pb.Event) { s.observer.Event(e) }

// verdict says what is wrong with a system that has come to rest, if anything.
func (s *system) verdict() error {
	if v := s.observer.Violation; v != nil {
		return fmt.Errorf("violation of %s: %s", v.Check, v.Message)
	}
	world := s.observer.World
	for i, m := range s.members {
		if todo := m.plan[action.Decode[memory](world.Memory(i), 0).Done:]; len(todo) > 0 {
			return fmt.Errorf("stall: particle %d never does %q", i, todo[0].text)
		}
	}
	if running := world.N() - s.observer.Halted; s.coordinator.Running() != running {
		return fmt.Errorf("%d particles have not halted, but the coordinator counts %d", running, s.coordinator.Running())
	}
	return nil
}
