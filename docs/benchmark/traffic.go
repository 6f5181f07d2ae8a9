package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// traffic counts where a run's messages would go under several placements.
type traffic struct {
	all, coordinator float64
	placements       []*placement
}

type placement struct {
	hostOf   []uint16
	crossing float64
	received []float64 // by host
}

func (t *traffic) Event(_ *observer.Observer, e *pb.Event) error {
	m := e.Delivery.GetMessage()
	if m == nil {
		return nil
	}
	t.all++
	onBond := m.From != pb.Coordinator && m.To != pb.Coordinator
	if !onBond {
		t.coordinator++
	}
	for _, p := range t.placements {
		if m.To != pb.Coordinator {
			p.received[p.hostOf[m.To]]++
		}
		if onBond && p.hostOf[m.From] != p.hostOf[m.To] {
			p.crossing++
		}
	}
	return nil
}

// printTraffic counts the messages of real nats runs, by the placement that clusters use.
func printTraffic() error {
	fmt.Println("| Job | n | Hosts | Messages | Between hosts | To or from the coordinator | To the busiest host |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	for _, j := range []job{{Name: "election", Engine: "nats", N: 10_000}, {Name: "line", Engine: "nats", N: 1000}} {
		c, err := j.config(1)
		if err == nil {
			c.World, err = c.Start()
		}
		if err != nil {
			return err
		}
		t := new(traffic)
		for _, hosts := range []int{10, 100} {
			t.placements = append(t.placements, &placement{hostOf: nats.Place(c.World, hosts), received: make([]float64, hosts+1)})
		}
		c.Sinks, c.Deliveries = []observer.Sink{t}, true
		if _, err := run.Run(context.Background(), c); err != nil {
			return err
		}
		for _, p := range t.placements {
			fmt.Printf("| %s | %d | %d | %.0f | %.1f%% | %.1f%% | %.1f%% |\n", j.Name, j.N, len(p.received)-1, t.all,
				100*p.crossing/t.all, 100*t.coordinator/t.all, 100*slices.Max(p.received)/t.all)
		}
	}
	return nil
}
