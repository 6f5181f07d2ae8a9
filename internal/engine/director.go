package engine

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Director chooses what happens next in the observer's world, one turn at a time.
// Every engine can follow one, and then makes the same sequential run.
type Director interface {
	// Next is called once the world shows the last turn. It returns false if there
	// is no other, or if it has stopped the observer.
	Next() (Turn, bool)
}

// Turn is a particle's next action or, if Fault is set, a fault that changes it.
type Turn struct {
	Particle int
	// Step is the action as the model takes it. It is valid until the next call on the world.
	Step  *model.Step
	Fault *pb.Fault
}

// scheduled is the director that the adversaries over activations make.
type scheduled struct {
	o     *observer.Observer
	set   *adversary.Set
	awake []bool
	// touched are the particles whose view the last action changed, the one that acted first.
	touched []int32
	// exposed are the particles that may be due to crash.
	exposed []int32
}

// Schedule returns the director that follows the set's scheduler, or nil if it has none.
func Schedule(o *observer.Observer, set *adversary.Set) Director {
	if set.Scheduler == nil {
		return nil
	}
	s := &scheduled{o: o, set: set, awake: make([]bool, o.World.N())}
	for i := range s.awake {
		if !o.World.Self(i).Halted {
			s.wake(i)
		}
		if set.Crashes != nil {
			s.exposed = append(s.exposed, int32(i))
		}
	}
	return s
}

func (s *scheduled) wake(i int) {
	if !s.awake[i] {
		s.awake[i] = true
		s.set.Scheduler.Wake(i)
	}
}

func (s *scheduled) Next() (Turn, bool) {
	last := s.touched
	s.touched = s.touched[:0]
	for k, i := range last {
		if k > 0 || !s.o.World.Self(int(i)).Halted { // only the one that acted can have halted
			s.wake(int(i))
		}
	}
	if s.set.Corrupt != nil || s.set.Crashes != nil {
		if f := s.fault(last); f != nil {
			return Turn{Particle: int(f.Particle), Fault: f}, true
		}
	}
	for {
		i, ok := s.set.Scheduler.Next()
		if !ok {
			return Turn{}, false
		}
		s.awake[i] = false
		if step := s.o.Try(i); step != nil {
			s.touched = append(s.touched, step.Touched...)
			return Turn{Particle: i, Step: step}, true
		}
	}
}

// fault returns the one that is due now, or nil. last are those that the last turn touched.
func (s *scheduled) fault(last []int32) *pb.Fault {
	w := s.o.World
	if len(last) > 0 && !w.Self(int(last[0])).Halted {
		i := last[0]
		if s.set.Crashes != nil {
			s.exposed = append(s.exposed, i)
		}
		if f := s.overwrite(i); f != nil {
			return f
		}
	}
	for len(s.exposed) > 0 {
		i := s.exposed[0]
		s.exposed = s.exposed[1:]
		if !w.Self(int(i)).Halted && s.set.Crashes(i, s.o.ActionsOf[i]) {
			return &pb.Fault{Kind: action.Crash, Particle: i}
		}
	}
	return nil
}

// overwrite returns the fault, if any, that follows an action of particle i.
func (s *scheduled) overwrite(i int32) *pb.Fault {
	if w := s.o.World; s.set.Corrupt == nil || w.Program.Midway(w.Memory(int(i))) { // a fault follows a whole action
		return nil
	}
	blow, w := s.set.Corrupt(i, s.o.Actions, s.o.Round+1), s.o.World
	if blow == nil {
		return nil
	}
	f := w.Fault(int(i), blow)
	if f != nil {
		for _, j := range w.Affected(f) {
			s.wake(int(j))
		}
	}
	return f
}

// Steering hands a director's turns to actors. It waits for each to commit, and
// not for its messages, so those still race with the next.
type Steering struct {
	job   *Job
	given uint64
	over  bool
	// The last turn, and whether it must be sent once more.
	particle int32
	turn     *pb.Turn
	repeat   bool
}

// NewSteering returns the job's steering, before its first action.
func NewSteering(j *Job) *Steering {
	return &Steering{job: j, given: j.Observer.Crashes, over: j.Director == nil} // a resumed run may begin with some
}

// Repeat says that the actors have been made anew from the observer's world, so a turn that it does not show is lost.
func (s *Steering) Repeat() { s.repeat = s.outstanding() }

func (s *Steering) outstanding() bool {
	o := s.job.Observer
	return o.Actions+o.Overwrites+o.Crashes < s.given
}

// Due returns the turn to send to a particle now, or nil.
func (s *Steering) Due() (particle int32, turn *pb.Turn) {
	if s.repeat {
		s.repeat = false
		return s.particle, s.turn
	}
	if s.over || s.job.Observer.Stopped() || s.outstanding() {
		return 0, nil
	}
	next, ok := s.job.Director.Next()
	if !ok {
		s.over = true
		return 0, nil
	}
	s.given++
	s.particle, s.turn = int32(next.Particle), &pb.Turn{Fault: next.Fault}
	if next.Step != nil {
		luck := next.Step.Frame.Fell()
		s.turn = &pb.Turn{Coins: luck.Coins, Draws: luck.Choices}
	}
	return s.particle, s.turn
}
