package nats

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	natsgo "github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/behaviour"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/queue"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Everyone is the group of the hosts that serve any run.
const Everyone = "all"

// Service describes a process that runs particles for whichever run asks.
type Service struct {
	Name, Group string
	Programs    []*action.Program
	// Wait is how long the server may be out of reach at the start.
	Wait  time.Duration
	Log   *slog.Logger
	Meter *Meter
	// Searches, if set, takes the calls of searches.
	Searches *queue.Host
}

type service struct {
	Service
	ctx     context.Context
	id      string
	server  *link.Server
	conn    *link.Conn
	stays   sync.WaitGroup
	matcher behaviour.Matcher

	mu     sync.Mutex
	guests map[guestKey]bool
	joined atomic.Uint64 // written under mu
}

type guestKey struct {
	run string
	key uint32
}

// Serve takes runs, any number at once, until ctx is done or the server denies it something.
func Serve(ctx context.Context, server *link.Server, c Service) error {
	for again := false; ; again = true {
		conn, err := c.connect(ctx, server, again)
		if err != nil {
			return err
		}
		s := &service{Service: c, id: NewRunID(), server: server, conn: conn, guests: map[guestKey]bool{}}
		err = s.serve(ctx)
		if conn.Close(); !errors.Is(err, link.ErrClosed) {
			return err
		}
		c.Log.Warn("connecting again", "cause", err)
	}
}

// connect tries for c.Wait at the start, and for ever if it is connecting again.
func (c Service) connect(ctx context.Context, server *link.Server, again bool) (*link.Conn, error) {
	for deadline, pause := time.Now().Add(c.Wait), again; ; pause = true {
		if pause {
			select {
			case <-ctx.Done():
				return nil, context.Cause(ctx)
			case <-time.After(200 * time.Millisecond):
			}
		}
		conn, err := c.Meter.connect(server, c.Log, "amoebot host "+c.Name)
		if err == nil || !again && (errors.Is(err, link.ErrRefused) || time.Now().After(deadline)) {
			return conn, err
		}
	}
}

// serve takes runs for as long as one connection lasts.
func (s *service) serve(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	s.ctx = ctx
	defer func() {
		s.mu.Lock()
		cancel() // under mu, so that no run is admitted after it
		s.mu.Unlock()
		s.stays.Wait()
		s.conn.Answers() // a refusal may be the run's only news of a denial
	}()
	if _, err := s.conn.Subscribe(subject.Join(s.id), s.invited); err != nil {
		return err
	}
	if _, err := s.conn.Subscribe(subject.Call(s.Group), s.called); err != nil {
		return err
	}
	s.Log.Info("ready", "name", s.Name, "server", s.server.String())
	select {
	case <-ctx.Done():
	case <-s.conn.Done():
	}
	return s.conn.Err()
}

var errTaken = errors.New("it has joined another run since it was chosen")

func (s *service) answer(m *natsgo.Msg, refusal error) {
	// In this order, the load includes every run that is counted.
	p := &pb.Presence{Protocol: Protocol, Id: s.id, Name: s.Name, Joined: s.joined.Load(), Taken: errors.Is(refusal, errTaken)}
	if p.Particles = uint64(s.Meter.Particles.Load()); refusal != nil && !p.Taken {
		p.Refusal = refusal.Error()
	}
	data, _ := p.MarshalVT() // it fails for no value
	_ = m.Respond(data)      // the run asks again
}

func (s *service) program(call *pb.Call) (*action.Program, error) {
	if call.GetProtocol() != Protocol {
		return nil, fmt.Errorf("it speaks protocol version %d, and the run version %d", Protocol, call.GetProtocol())
	}
	return s.matcher.Find(s.Programs, call.Algorithm, call.Behaviour)
}

func (s *service) called(m *natsgo.Msg) {
	if s.Searches.Hear(m) {
		return
	}
	var call pb.Call
	// Of another version's call only the first field need make sense.
	if err := call.UnmarshalVT(m.Data); err != nil && call.Protocol == Protocol || call.Protocol == 0 || m.Reply == "" {
		s.Meter.Malformed.Add(1)
		return
	}
	// A run that recovers from this host's farewell calls at once, and must not find it.
	if _, err := s.program(&call); s.ctx.Err() == nil {
		s.answer(m, err)
	}
}

func (s *service) invited(m *natsgo.Msg) {
	v := new(pb.Invitation)
	if v.UnmarshalVT(m.Data) != nil || m.Reply == "" || checkTerms(v) != nil || v.Self < 1 || v.Self > v.Hosts || v.Key == 0 || v.SetupBytes == 0 {
		s.Meter.Malformed.Add(1)
		return
	}
	program, err := s.program(v.Call)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		err = s.admit(v, program)
	}
	s.answer(m, err)
}

// admit makes this host a process of a run. The caller holds mu.
func (s *service) admit(v *pb.Invitation, program *action.Program) error {
	key := guestKey{v.Run, v.Key}
	switch {
	case s.ctx.Err() != nil:
		return errStopped
	case s.guests[key]:
		return nil
	case v.Joined != s.joined.Load():
		return errTaken
	}
	g := &guest{plan: newPlan(v), terms: v, program: program, failed: newFailure(), setups: make(chan []byte, 1)}
	g.link = link.New(s.conn, g.linkConfig(int(v.Self), g.deliver, g.failed))
	if err := g.link.Start(); err != nil {
		return err
	}
	s.guests[key] = true
	s.Meter.Started.Add(1)
	remove := s.Meter.add(int(v.Particles), 0)
	s.joined.Add(1)
	s.stays.Go(func() {
		s.keep(g, remove)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.guests, key)
	})
	return nil
}

// keep has a guest stay, and forgets it.
func (s *service) keep(g *guest, remove func()) {
	defer g.link.Close()
	err := g.stay(s.ctx, s.Meter, func(particles int) {
		s.Log.Info("run begins", "run", g.run, "algorithm", g.program.Name, "particles", particles)
	})
	remove()
	lost, silence := errors.AsType[*link.Lost](err)
	if silence && lost.Farewell != "" {
		s.Log.Info("run is over", "run", g.run)
		return
	}
	if denial := s.conn.Err(); denial != nil { // it is why the host stops, too
		err, silence = denial, false
	}
	g.link.Leave(err, !silence && !errors.Is(err, errStopped))
	s.Log.Warn("run is forgotten", "run", g.run, "cause", err)
}
