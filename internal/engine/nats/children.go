package nats

import (
	"fmt"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Launch starts a host of the given group and name. If that ends before stop is
// called, ended is told how. Once stop has returned, the host is gone.
type Launch func(access link.Access, group, name string, ended func(how string)) (stop func(), err error)

// children are the hosts that a run starts for itself. A nil *children has none.
type children struct {
	launch         Launch
	access         link.Access
	group          string
	count, started int
	stops          map[string]func() // by name
	// ended has room for a loss from each.
	ended chan *loss
}

func newChildren(launch Launch, access link.Access, count int) *children {
	return &children{launch: launch, access: access, group: NewRunID(), count: count, stops: map[string]func(){}, ended: make(chan *loss, count)}
}

// fill starts as many as are missing.
func (c *children) fill() error {
	for c != nil && len(c.stops) < c.count {
		c.started++
		name := fmt.Sprintf("process-%0*d", len(fmt.Sprint(c.count)), c.started)
		stop, err := c.launch(c.access, c.group, name, func(how string) {
			c.ended <- &loss{fmt.Sprintf("host %q has ended: %s", name, how), []*pb.Presence{{Name: name}}}
		})
		if err != nil {
			return fmt.Errorf("cannot start host %q: %w", name, err)
		}
		c.stops[name] = stop
	}
	return nil
}

func (c *children) losses() <-chan *loss {
	if c == nil {
		return nil
	}
	return c.ended
}

// dismiss stops those that are blamed, and adds to the loss any others that have ended.
func (c *children) dismiss(lost *loss) {
	if c == nil {
		return
	}
	for _, host := range lost.blamed {
		c.remove(host.Name)
	}
	for len(c.ended) > 0 {
		if other := <-c.ended; c.remove(other.blamed[0].Name) {
			lost.cause += "; " + other.cause
		}
	}
}

func (c *children) remove(name string) bool {
	stop, found := c.stops[name]
	if found {
		stop()
		delete(c.stops, name)
	}
	return found
}

func (c *children) stop() {
	var stopping sync.WaitGroup
	for _, stop := range c.stops {
		stopping.Go(stop)
	}
	stopping.Wait()
}
