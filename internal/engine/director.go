package engine

import (
	"bytes"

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

// Turn is a particle's next action or, if Memory is set, a fault that overwrites its memory.
type Turn struct {
	Particle int
	// Step is the action as the model takes it. It is valid until the next call on the world.
	Step   *model.Step
	Memory []byte
}

// scheduled is the director that the adversaries over activations make.
type scheduled struct {
	o     *observer.Observer
	set   *adversary.Set
	awake []bool
	// touched are the particles whose view the last action changed, the one that acted first.
	touched []int32
}

// Schedule returns the director that follows the set's scheduler, or nil if it has none.
func Schedule(o *observer.Observer, set *adversary.Set) Director {
	if set.Scheduler == nil {
		return nil
	}
	s := &scheduled{o: o, set: set, awake: make([]bool, o.World.N())}
	for i := range s.awake {
		s.wake(i)
	}
	return s
}

func (s *scheduled) wake(i int) {
	if !s.awake[i] && !s.o.World.Self(i).Halted {
		s.awake[i] = true
		s.set.Scheduler.Wake(i)
	}
}

func (s *scheduled) Next() (Turn, bool) {
	last := s.touched
	s.touched = s.touched[:0]
	for _, i := range last {
		s.wake(int(i))
	}
	if len(last) > 0 && s.set.Corrupt != nil {
		if memory := s.corrupt(last[0]); memory != nil {
			return Turn{Particle: int(last[0]), Memory: memory}, true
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

// corrupt returns what a fault makes of particle i's memory after its action, or nil.
func (s *scheduled) corrupt(i int32) []byte {
	w := s.o.World
	if w.Self(int(i)).Halted {
		return nil
	}
	memory := bytes.Clone(w.Memory(int(i)))
	if !s.set.Corrupt(i, s.o.Actions, memory) {
		return nil
	}
	return memory
}

// Steering hands a director's turns to actors. It waits for each to commit, and
// not for its messages, so those still race with the next.
type Steering struct {
	job   *Job
	given uint64
	over  bool
}

// NewSteering returns the job's steering, before its first action.
func NewSteering(j *Job) *Steering { return &Steering{job: j, over: j.Director == nil} }

// Due returns the turn to send to a particle now, or nil.
func (s *Steering) Due() (particle int32, turn *pb.Turn) {
	o := s.job.Observer
	if s.over || o.Stopped() || o.Actions+o.Overwrites < s.given {
		return 0, nil
	}
	next, ok := s.job.Director.Next()
	if !ok {
		s.over = true
		return 0, nil
	}
	s.given++
	if next.Step == nil {
		return int32(next.Particle), &pb.Turn{Memory: next.Memory}
	}
	return int32(next.Particle), &pb.Turn{Coins: next.Step.Frame.Coins}
}
