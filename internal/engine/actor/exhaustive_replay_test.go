package actor_test

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// replays runs the real observer, once for each of its states and each event.
type replays struct {
	*machines
	states table[*replay]
	next   map[[2]id]id
}

// replay is an observer that has taken a log. It is rebuilt from that to take more.
type replay struct {
	*trial
	observer  *observer.Observer
	log       []id
	past      past
	proposals [maxParticles]*pb.Action // as the observer keeps them
}

func newReplays(m *machines) *replays {
	r := &replays{machines: m, next: map[[2]id]id{}}
	r.add(nil)
	return r
}

// take returns the state of the observer after one more event.
func (r *replays) take(from, event id) id {
	to, known := r.next[[2]id{from, event}]
	if !known {
		to = r.add(append(slices.Clone(r.states.values[from].log), event))
		r.next[[2]id{from, event}] = to
	}
	return to
}

func (r *replays) add(log []id) id {
	p := &replay{trial: r.trial, log: log}
	p.observer = observer.New(copyOf(r.start), observer.Options{NoRounds: true, Sinks: []observer.Sink{p}})
	for _, event := range log {
		e := r.events.values[event]
		p.observer.Event(e)
		switch {
		case e.Proposal != nil:
			p.proposals[e.Proposal.Particle] = e.Proposal
		case e.Commit != nil:
			p.proposals[e.Commit.Mover] = nil
			if e.Commit.Handover {
				p.proposals[e.Commit.Passive] = nil
			}
		}
	}
	return r.states.add(keyOf(p.proposals)+keyOf(p.observer.Violation)+p.outcome(), p)
}

func (p *replay) outcome() string { return p.trial.outcome(p.past, p.observer.World) }

// Event implements observer.Sink.
func (p *replay) Event(o *observer.Observer, e *pb.Event) error {
	if e.Action != nil {
		p.past = p.after(p.past, o.World, int(e.Action.Particle))
	}
	return nil
}
