package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	natsgo "github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// reply is a host's answer to the invitation to be a process.
type reply struct {
	process int
	host    *pb.Presence
	err     error
}

// invite has the least busy of the able hosts join, and sends each its setup. Two runs
// may choose the same host at once. It then takes one, and tells the other its new
// load, so that this chooses again. There is no time limit, since the link notices a host that never comes.
func (h *hub) invite(ctx context.Context, able []*pb.Presence, setups [][]byte) error {
	var asking sync.WaitGroup
	defer asking.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	sizes, replies, awaited := make([]uint64, h.hosts+1), make(chan reply, h.hosts), map[int]bool{}
	for _, at := range h.hostOf {
		sizes[at]++
	}
	choose := func(process int) {
		host, v := able[0], h.course.terms.CloneVT()
		able, h.seated[process-1], awaited[process] = able[1:], host, true
		v.Self, v.SetupBytes, v.Particles, v.Joined = uint32(process), uint64(len(setups[process-1])), sizes[process], host.Joined
		asking.Go(func() {
			if answer, err := h.course.ask(ctx, host, v); ctx.Err() == nil {
				replies <- reply{process, answer, err}
			}
		})
	}
	slices.SortFunc(able, byLoad)
	h.seated = make([]*pb.Presence, h.hosts)
	for process := 1; process <= h.hosts; process++ {
		choose(process)
	}
	for len(awaited) > 0 {
		select {
		case r := <-replies:
			switch {
			case r.err != nil:
				return r.err
			case r.host.Taken:
				able = append(able, r.host)
				slices.SortFunc(able, byLoad)
				choose(r.process)
			default:
				delete(awaited, r.process)
				for part := range slices.Chunk(setups[r.process-1], h.link.Part) {
					h.link.Tell(r.process, &pb.Packet{Setup: part})
				}
			}
		case err := <-h.failed:
			return err
		case lost := <-h.course.children.losses():
			return lost
		case <-ctx.Done():
			return fmt.Errorf("the time is up, and %s has not joined the run", h.name(slices.Min(slices.Collect(maps.Keys(awaited)))))
		}
	}
	return nil
}

func byLoad(a, b *pb.Presence) int {
	return cmp.Or(cmp.Compare(a.Particles, b.Particles), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Id, b.Id))
}

// ask repeats an invitation until the host answers, or ctx is done.
func (c *course) ask(ctx context.Context, host *pb.Presence, v *pb.Invitation) (*pb.Presence, error) {
	data, _ := v.MarshalVT() // it fails for no value
	for ctx.Err() == nil {
		try, cancel := context.WithTimeout(ctx, min(time.Duration(v.Patience)/4, time.Second))
		m, err := c.conn.RequestWithContext(try, subject.Join(host.Id), data)
		if err != nil && !errors.Is(err, natsgo.ErrMaxPayload) {
			<-try.Done()
			cancel()
			continue
		}
		cancel()
		if err != nil {
			return nil, fmt.Errorf("an invitation of %d bytes is over the max_payload of %v", len(data), c.server)
		}
		switch answer, refusal, ok := readPresence(m.Data); {
		case !ok:
			return nil, fmt.Errorf("the answer of host %q is malformed", host.Name)
		case answer.Refusal == errStopped.Error():
			return nil, &loss{refusal, []*pb.Presence{host}}
		case refusal != "":
			return nil, errors.New(refusal)
		default:
			return answer, nil
		}
	}
	return nil, ctx.Err()
}
