package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	natsgo "github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	// callEvery is how often a run calls for hosts, and how long it gathers answers before it chooses.
	callEvery = 100 * time.Millisecond
	// settleAfter is how long a recovery waits for a further host before it makes do with fewer.
	settleAfter = 5 * callEvery
)

// candidates are the hosts that have answered, by id.
type candidates struct {
	able    map[string]*pb.Presence
	heard   map[string]time.Time
	refused map[string]string
}

// find returns the hosts that can take the run: as many as it has asked for or
// more, or in a recovery at least one.
func (c *course) find(ctx context.Context) ([]*pb.Presence, error) {
	answers, inbox := make(chan *natsgo.Msg, 2*MaxHosts), c.conn.NewInbox()
	s, err := c.conn.ChanSubscribe(inbox, answers)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Unsubscribe() }() // it fails only if the connection is closed
	call, _ := c.terms.Call.MarshalVT()    // it fails for no value
	found := candidates{map[string]*pb.Presence{}, map[string]time.Time{}, map[string]string{}}
	group, wait, patience, settle := Everyone, cmp.Or(c.Wait, DefaultWait), time.Duration(c.terms.Patience), settleAfter
	if c.children != nil { // more are known to be on their way
		group, settle = c.children.group, patience
	}
	ticker := time.NewTicker(callEvery)
	defer ticker.Stop()
	for progress, connected, most, told := time.Now(), time.Now(), 0, -1; ; {
		if err := c.conn.PublishRequest(subject.Call(group), inbox, call); errors.Is(err, natsgo.ErrMaxPayload) {
			return nil, fmt.Errorf("the algorithm's description of %d bytes is over the max_payload of %v", len(call), c.server)
		} else if err == nil {
			connected = time.Now()
		}
		select {
		case <-ticker.C:
		case <-c.conn.Done():
			return nil, c.conn.Err()
		case lost := <-c.children.losses():
			return nil, lost
		case <-ctx.Done():
			if errors.Is(ctx.Err(), context.Canceled) {
				return nil, context.Cause(ctx)
			}
			return nil, c.shortage(found, connected)
		}
		for range len(answers) {
			c.note(found, <-answers)
		}
		// A host that has answered may have gone since.
		maps.DeleteFunc(found.able, func(id string, _ *pb.Presence) bool { return time.Since(found.heard[id]) > 2*time.Second })
		able, trusted := slices.Collect(maps.Values(found.able)), c.unblamed(found)
		switch waited := time.Since(progress); {
		// While more keep answering, the least busy may be among the slowest.
		case len(trusted) >= c.Hosts && (len(able) <= most || c.children != nil):
			return trusted, nil
		case len(able) > most:
			progress, most = time.Now(), len(able)
		case c.lost != nil && len(able) > 0 && waited >= min(settle, wait):
			if len(trusted) == 0 { // the blamed have come back, and there is nobody else
				return able, nil
			}
			return trusted, nil
		case waited >= wait, !c.Recover && time.Since(connected) >= patience:
			return nil, c.shortage(found, connected)
		case waited >= time.Second && len(able) != told && c.children == nil:
			c.Log.Info("waiting for hosts", "found", len(able), "needed", c.Hosts)
			told = len(able)
		}
	}
}

// unblamed returns the able hosts, but for those to which the run has just been lost.
func (c *course) unblamed(found candidates) []*pb.Presence {
	able := maps.Clone(found.able)
	if c.lost != nil {
		for _, host := range c.lost.blamed {
			delete(able, host.Id)
		}
	}
	return slices.Collect(maps.Values(able))
}

func (c *course) note(found candidates, m *natsgo.Msg) {
	if len(m.Data) == 0 {
		return // the server's word that nobody listens
	}
	p, refusal, ok := readPresence(m.Data)
	switch {
	case !ok:
		c.server.Counters.Malformed.Add(1)
	case refusal == "":
		found.able[p.Id], found.heard[p.Id] = p, time.Now()
		delete(found.refused, p.Id)
	case found.refused[p.Id] == "":
		found.refused[p.Id] = refusal
		c.Log.Warn("refused a host", "host", p.Name, "cause", cause(p))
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
	if p.Refusal != "" {
		return "it says: " + p.Refusal
	}
	return ""
}

// shortage says why there are too few hosts. connected is when the last call went out.
func (c *course) shortage(found candidates, connected time.Time) error {
	if !c.conn.Answers() {
		return c.conn.OutOfReach(time.Since(connected).Round(callEvery))
	}
	text := fmt.Sprintf("found %d of %d hosts on %v", len(found.able), c.Hosts, c.server)
	switch {
	case c.conn.Err() != nil:
		return c.conn.Err()
	case len(found.refused) > 0:
		text += "; " + strings.Join(slices.Sorted(maps.Values(found.refused)), "; ")
	case c.children == nil:
		text += "; start more with `amoebot host`"
	}
	return errors.New(text)
}
