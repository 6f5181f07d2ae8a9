package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	natsgo "github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// callEvery is how often a run calls for hosts, and how long it gathers answers before it chooses.
const callEvery = 100 * time.Millisecond

// recruiter finds a run's hosts, and invites them.
type recruiter struct {
	Options
	server *link.Server
	conn   *link.Conn
	terms  *pb.Invitation
	failed failure
}

// candidates are the hosts that have answered, by id.
type candidates struct {
	able    map[string]*pb.Presence
	heard   map[string]time.Time
	refused map[string]string
}

// find returns the least busy hosts that can take the run.
func (r *recruiter) find(ctx context.Context, group string) ([]*pb.Presence, error) {
	answers, inbox := make(chan *natsgo.Msg, 2*MaxHosts), r.conn.NewInbox()
	s, err := r.conn.ChanSubscribe(inbox, answers)
	if err != nil {
		return nil, fmt.Errorf("cannot subscribe on %v: %w", r.server, err)
	}
	defer func() { _ = s.Unsubscribe() }() // it fails only if the connection is closed
	call, _ := r.terms.Call.MarshalVT()    // it fails for no value
	c := candidates{map[string]*pb.Presence{}, map[string]time.Time{}, map[string]string{}}
	wait := cmp.Or(r.Wait, DefaultWait)
	ticker := time.NewTicker(callEvery)
	defer ticker.Stop()
	for progress, most, told := time.Now(), 0, -1; ; {
		if err := r.conn.PublishRequest(subject.Call(group), inbox, call); errors.Is(err, natsgo.ErrMaxPayload) {
			return nil, fmt.Errorf("the algorithm's description of %d bytes is over the max_payload of %v", len(call), r.server)
		}
		select {
		case <-ticker.C:
		case err := <-r.failed:
			return nil, err
		case <-ctx.Done():
			if errors.Is(ctx.Err(), context.Canceled) {
				return nil, context.Cause(ctx)
			}
			return nil, r.shortage(c)
		}
		for range len(answers) {
			r.note(c, <-answers)
		}
		// A host that has answered may have gone since.
		maps.DeleteFunc(c.able, func(id string, _ *pb.Presence) bool { return time.Since(c.heard[id]) > 2*time.Second })
		switch found, waited := len(c.able), time.Since(progress); {
		case found >= r.Hosts:
			return c.choose(r.Hosts), nil
		case found > most:
			progress, most = time.Now(), found
		case waited >= wait:
			return nil, r.shortage(c)
		case waited >= time.Second && found != told && r.Launch == nil:
			r.Log.Info("waiting for hosts", "found", found, "needed", r.Hosts)
			told = found
		}
	}
}

func (r *recruiter) note(c candidates, m *natsgo.Msg) {
	if len(m.Data) == 0 {
		return // the server's word that nobody listens
	}
	p, refusal, ok := readPresence(m.Data)
	switch {
	case !ok:
		r.server.Counters.Malformed.Add(1)
	case refusal == "":
		c.able[p.Id], c.heard[p.Id] = p, time.Now()
	case c.refused[p.Id] == "":
		c.refused[p.Id] = refusal
		r.Log.Warn("refused a host", "host", p.Name, "cause", cause(p))
	}
}

func readPresence(data []byte) (p *pb.Presence, refusal string, ok bool) {
	p = new(pb.Presence)
	// Of another version's answer only the first fields need make sense.
	if err := p.UnmarshalVT(data); err != nil && p.Protocol == Protocol || p.Protocol == 0 || !subject.Token(p.Id) {
		return nil, "", false
	}
	if why := cause(p); why != "" {
		refusal = fmt.Sprintf("host %q is refused: %s", p.Name, why)
	}
	return p, refusal, true
}

func cause(p *pb.Presence) string {
	if p.Protocol != Protocol {
		return fmt.Sprintf("it speaks protocol version %d, and this program version %d", p.Protocol, Protocol)
	}
	return p.Refusal
}

func (c candidates) choose(n int) []*pb.Presence {
	return slices.SortedFunc(maps.Values(c.able), func(a, b *pb.Presence) int {
		return cmp.Or(cmp.Compare(a.Particles, b.Particles), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Id, b.Id))
	})[:n]
}

func (r *recruiter) shortage(c candidates) error {
	text := fmt.Sprintf("found %d of %d hosts on %v", len(c.able), r.Hosts, r.server)
	if err := r.conn.LastError(); errors.Is(err, natsgo.ErrPermissionViolation) {
		return fmt.Errorf("%s: %w", text, err)
	}
	if len(c.refused) == 0 {
		return errors.New(text + "; start more with `amoebot host`")
	}
	return errors.New(text + "; " + strings.Join(slices.Sorted(maps.Values(c.refused)), "; "))
}

// invite asks each host to join, and sends it its setup, until cancel is called.
// It sets no time limit, since the link notices a host that never comes.
func (r *recruiter) invite(ctx context.Context, l *link.Link, hosts []*pb.Presence, setups [][]byte) (cancel func()) {
	ctx, stop := context.WithCancel(ctx)
	var inviting sync.WaitGroup
	for i, host := range hosts {
		v, setup := r.terms.CloneVT(), setups[i]
		v.Self, v.SetupBytes = uint32(i+1), uint64(len(setup))
		inviting.Go(func() {
			if err := r.ask(ctx, host, v); err != nil {
				r.failed.set(err)
			} else if ctx.Err() == nil {
				for part := range slices.Chunk(setup, l.Part) {
					l.Tell(i+1, &pb.Packet{Setup: part})
				}
			}
		})
	}
	return func() {
		stop()
		inviting.Wait()
	}
}

func (r *recruiter) ask(ctx context.Context, host *pb.Presence, v *pb.Invitation) error {
	data, _ := v.MarshalVT() // it fails for no value
	for ctx.Err() == nil {
		try, cancel := context.WithTimeout(ctx, min(time.Duration(v.Patience)/4, time.Second))
		m, err := r.conn.RequestWithContext(try, subject.Join(host.Id), data)
		if err != nil && !errors.Is(err, natsgo.ErrMaxPayload) {
			<-try.Done()
			cancel()
			continue
		}
		cancel()
		if err != nil {
			return fmt.Errorf("an invitation of %d bytes is over the max_payload of %v", len(data), r.server)
		}
		if _, refusal, _ := readPresence(m.Data); refusal != "" {
			return errors.New(refusal)
		}
		break
	}
	return nil
}
