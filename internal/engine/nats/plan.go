package nats

import (
	"fmt"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// plan is what every process of a run knows.
type plan struct {
	run        string
	key        uint32
	seed       uint64
	hosts      int
	former     int // see link.Config
	patience   time.Duration
	deliveries bool
	lossy      bool
	steered    bool
	// credit is how far a host's log may run ahead of the observer before its particles wait.
	credit uint64

	hostOf []uint16       // by particle
	seated []*pb.Presence // the hosts, which only the hub knows, and only if they are other processes
	began  time.Time
}

func newPlan(v *pb.Invitation) *plan {
	return &plan{
		run: v.Run, key: v.Key, seed: v.Seed, hosts: int(v.Hosts), former: int(v.FormerHosts),
		patience: time.Duration(v.Patience), deliveries: v.Deliveries, lossy: v.Lossy, steered: v.Steered,
		// All logs together stay well below the 64 MiB that a server keeps for one client.
		credit: min(max(16<<20/uint64(v.Hosts), 2*chunk), 2<<20),
	}
}

func (p *plan) linkConfig(self int, deliver func(*pb.Packet), failed failure) link.Config {
	c := link.Config{Run: p.run, Key: p.key, Self: self, Processes: p.hosts + 1, Former: p.former, Patience: p.patience, Lossy: p.lossy, Deliver: deliver, Fail: failed.set}
	if self != 0 {
		c.Patience += p.patience / 4 // the hub sees more, so let it be the one to say who is missing
	}
	return c
}

func (p *plan) name(process int) string {
	switch {
	case process == 0:
		return "the coordinator"
	case process > len(p.seated):
		return fmt.Sprint("host ", process)
	}
	return fmt.Sprintf("host %q", p.seated[process-1].Name)
}

// failure holds the first thing that goes wrong with a run.
type failure chan error

func newFailure() failure { return make(failure, 1) }

func (f failure) set(err error) {
	select {
	case f <- err:
	default:
	}
}
