package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	natsgo "github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/behaviour"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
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
}

type guestKey struct {
	run string
	key uint32
}

// Serve takes runs, any number at once, until ctx is done.
func Serve(ctx context.Context, server *link.Server, c Service) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &service{Service: c, ctx: ctx, id: NewRunID(), server: server, guests: map[guestKey]bool{}}
	if err := s.connect(); err != nil {
		return err
	}
	defer s.conn.Close()
	closed := s.conn.StatusChanged(natsgo.CLOSED)
	for name, handle := range map[string]natsgo.MsgHandler{subject.Call(c.Group): s.called, subject.Join(s.id): s.invited} {
		if _, err := s.conn.Subscribe(name, handle); err != nil {
			return fmt.Errorf("cannot subscribe on %v: %w", server, err)
		}
	}
	if s.conn.Flush() == nil && errors.Is(s.conn.LastError(), natsgo.ErrPermissionViolation) {
		return fmt.Errorf("%v does not let a host listen: %w", server, s.conn.LastError())
	}
	s.Log.Info("ready", "name", s.Name, "server", server.String())
	select {
	case <-ctx.Done():
	case <-closed:
		err = fmt.Errorf("%v has closed the connection: %w", server, cmp.Or(s.conn.LastError(), natsgo.ErrConnectionClosed))
	}
	s.mu.Lock()
	cancel() // under mu, so that no run is admitted after it
	s.mu.Unlock()
	s.stays.Wait()
	return err
}

func (s *service) connect() (err error) {
	for deadline := time.Now().Add(s.Wait); ; {
		s.conn, err = s.Meter.connect(s.server, s.Log, "amoebot host "+s.Name)
		if err == nil || errors.Is(err, link.ErrRefused) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-time.After(200 * time.Millisecond):
		}
	}
}

func (s *service) answer(m *natsgo.Msg, refusal error) {
	p := &pb.Presence{Protocol: Protocol, Id: s.id, Name: s.Name, Particles: uint64(s.Meter.Particles.Load())}
	if refusal != nil {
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
	var call pb.Call
	// Of another version's call only the first field need make sense.
	if err := call.UnmarshalVT(m.Data); err != nil && call.Protocol == Protocol || call.Protocol == 0 || m.Reply == "" {
		s.Meter.Malformed.Add(1)
		return
	}
	_, err := s.program(&call)
	s.answer(m, err)
}

func (s *service) invited(m *natsgo.Msg) {
	v := new(pb.Invitation)
	if v.UnmarshalVT(m.Data) != nil || m.Reply == "" || checkTerms(v) != nil || v.Self < 1 || v.Self > v.Hosts || v.Key == 0 || v.SetupBytes == 0 {
		s.Meter.Malformed.Add(1)
		return
	}
	program, err := s.program(v.Call)
	if err == nil {
		err = s.admit(v, program)
	}
	s.answer(m, err)
}

func (s *service) admit(v *pb.Invitation, program *action.Program) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := guestKey{v.Run, v.Key}
	if s.ctx.Err() != nil {
		return errors.New("it is shutting down")
	} else if s.guests[key] {
		return nil
	}
	g := &guest{plan: newPlan(v), terms: v, program: program, failed: newFailure(), setups: make(chan []byte, 1)}
	g.link = link.New(s.conn, g.linkConfig(int(v.Self), g.deliver, g.failed))
	if err := g.link.Start(); err != nil {
		return err
	}
	s.guests[key] = true
	s.Meter.Started.Add(1)
	s.stays.Go(func() {
		s.keep(g)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.guests, key)
	})
	return nil
}

// keep has a guest stay, and forgets it.
func (s *service) keep(g *guest) {
	defer g.link.Close()
	err := g.stay(s.ctx, s.Meter, func(particles int) {
		s.Log.Info("run begins", "run", g.run, "algorithm", g.program.Name, "particles", particles)
	})
	if lost := new(link.Lost); errors.As(err, &lost) && lost.Farewell != "" {
		s.Log.Info("run is over", "run", g.run)
		return
	}
	err = g.explain(err)
	g.link.Leave(err, false)
	s.Log.Warn("run is forgotten", "run", g.run, "cause", err)
}
