package run

import (
	"fmt"
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// Go cannot recover from a lack of memory, so a run that would not fit is refused beforehand.

// room is how many bytes a limit leaves for runs.
type room struct {
	bytes uint64
	limit string
	// perProcess means that each child has as much again.
	perProcess bool
}

var rooms = sync.OnceValue(func() []room {
	const program = 32 << 20 // what it takes without any particle
	list := processRooms()
	if bytes, err := memlimit.FromSystem(); err == nil {
		list = append(list, room{bytes: bytes - min(bytes, program), limit: "the machine"})
	}
	if bytes, err := memlimit.FromCgroup(); err == nil {
		list = append(list, room{bytes: bytes - min(bytes, program), limit: "the cgroup's limit"})
	}
	return list
})

// Room returns how many bytes this process may use, as far as is known.
func Room() uint64 {
	least := uint64(math.MaxInt64)
	for _, r := range rooms() {
		least = min(least, r.bytes)
	}
	return least
}

// footprint is the peak memory of one particle: a fixed part, and so many copies of
// its memory and slots. The figures are fitted to runs of 100,000, on thin shapes too.
type footprint struct{ fixed, copies float64 }

var (
	footprints = map[string]footprint{"model": {450, 1.5}, "sim": {2400, 4}, "nats": {7000, 5}}
	// onHub is what stays in process 0 when the particles are on hosts.
	onHub = footprint{1000, 3}
)

func (f footprint) of(p *action.Program) float64 {
	return f.fixed + f.copies*float64(p.Memory.Size+action.Ports*p.Slot.Size)
}

// perParticle returns how much of a room each particle of c takes.
func (c *Config) perParticle(r room) float64 {
	p := c.program()
	whole, hub := footprints[c.Engine].of(p), onHub.of(p)
	switch hosts := float64(c.NATS.Hosts); {
	case c.Engine != "nats" || hosts < 1:
		return whole
	case c.NATS.Launch == nil:
		return hub
	case r.perProcess:
		return max(hub, whole/hosts)
	}
	return whole
}

// Fits returns bad input unless so many runs like c, of n particles each, fit into memory at once.
func (c *Config) Fits(n, atOnce int) error { return c.fitsInto(rooms(), n, atOnce) }

func (c *Config) fitsInto(rooms []room, n, atOnce int) error {
	most, tightest := c.most(rooms, atOnce)
	if n <= most {
		return nil
	}
	what, advice := fmt.Sprintf("%d particles on %s", n, c.Engine), fmt.Sprintf("about %d would fit", safely(most))
	if atOnce > 1 {
		what, advice = fmt.Sprintf("%d runs at once of %s", atOnce, what), advice+", or more with fewer runs at once (GOMAXPROCS)"
	}
	if c.Engine != "model" {
		sequential := *c
		sequential.Engine = "model"
		onModel, _ := sequential.most(rooms, atOnce)
		advice += fmt.Sprintf(", or %d with --engine model", safely(onModel))
	}
	need := c.perParticle(tightest) * float64(n) * float64(atOnce)
	return Bad(fmt.Errorf("%s need about %s of memory, and %s leaves %s; %s", what, size(need), tightest.limit, size(float64(tightest.bytes)), advice))
}

// most returns how many particles fit, and the room that decides it.
func (c *Config) most(rooms []room, atOnce int) (n int, tightest room) {
	most := float64(math.MaxInt32)
	for _, r := range rooms {
		if fit := float64(r.bytes) / c.perParticle(r) / float64(atOnce); fit < most {
			most, tightest = fit, r
		}
	}
	return int(most), tightest
}

// safely returns a round size well below the most that fit, since that is an estimate.
func safely(most int) int {
	n, unit := most/10*7, 1
	for ; n >= 100; n /= 10 {
		unit *= 10
	}
	return n * unit
}

func size(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}
