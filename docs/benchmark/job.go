package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

// job is one row of the table.
type job struct {
	Name       string // "election", "line", "compression" or "relay"
	Engine     string
	N, Runs    int
	MaxActions uint64
}

// figures are sums over a job's runs, but for the peak and the highest rounds.
type figures struct {
	Actions, Work, Messages, Allocations, Seconds float64
	RoundsPerL, MostRoundsPerL                    float64
	PeakBytes                                     float64
}

func (j job) String() string { return fmt.Sprintf("%s/%s/%d", j.Name, j.Engine, j.N) }

// measure has a build of this program run j in a process of its own, so that its peak memory is its own.
func (j job) measure(program string) (f figures, err error) {
	description, err := json.Marshal(j)
	if err != nil {
		return f, err
	}
	cmd := exec.Command(program, "-job", string(description))
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return f, fmt.Errorf("%+v: %w", j, err)
	}
	return f, json.Unmarshal(out, &f)
}

func (j job) run() (f figures, err error) {
	for seed := 1; seed <= j.Runs && err == nil; seed++ {
		if j.Name == "relay" {
			err = f.addRelay(j.N)
		} else {
			err = f.addRun(j, uint64(seed))
		}
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	// Go never unmaps, so what it has taken from the system is the peak.
	f.Allocations, f.PeakBytes = float64(m.Mallocs), float64(m.Sys)
	return f, err
}

func (f *figures) addRelay(goroutines int) error {
	const inFlight, messages = 256, 500_000
	server, err := link.Open(link.Access{})
	if err != nil {
		return err
	}
	defer server.Close()
	rate, err := link.Relay(server, goroutines, inFlight, messages)
	f.Messages, f.Seconds = f.Messages+messages, f.Seconds+messages/rate
	return err
}

func (j job) config(seed uint64) (c run.Config, err error) {
	c = run.Config{Engine: j.Engine, Seed: seed, MaxActions: j.MaxActions}
	algorithm, shape, holes := election.Algorithm, "blob", 0.2
	switch j.Name {
	case "line":
		algorithm, c.GivenLeader = line.Algorithm, true
	case "compression":
		algorithm, shape, holes, c.Rounds = compression.Algorithm, "line", 0, 20_000
	}
	if c.Program, err = action.Open(algorithm); err == nil {
		c.Shape, err = topology.Generate(shape, j.N, holes, seed)
	}
	return c, err
}

func (f *figures) addRun(j job, seed uint64) error {
	c, err := j.config(seed)
	if err != nil {
		return err
	}
	r, err := run.Run(context.Background(), c)
	if err != nil {
		return err
	}
	if !r.OK && r.Violations[0].Check != "limit" {
		return fmt.Errorf("%+v", r.Violations[0])
	}
	perL := float64(*r.Rounds) / float64(r.BoundaryMax)
	f.Actions, f.Work, f.Messages = f.Actions+float64(r.Actions), f.Work+float64(r.Work), f.Messages+float64(r.Messages)
	f.Seconds, f.RoundsPerL, f.MostRoundsPerL = f.Seconds+r.Seconds, f.RoundsPerL+perL, max(f.MostRoundsPerL, perL)
	return nil
}
