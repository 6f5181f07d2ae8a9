package stress

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/sim"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// tampered is the sim engine with a fault in its protocol; plant makes one for each run.
func tampered(plant func() sim.Tamper) func(context.Context, run.Config) (*run.Result, error) {
	return func(ctx context.Context, c run.Config) (*run.Result, error) {
		w := c.World
		set, err := adversary.Build(c.Adversaries, adversary.Env{Engine: "sim", Seed: w.Seed, Program: w.Program, N: w.N(), Start: w.Start()})
		if err != nil {
			return nil, err
		}
		o := observer.New(w, observer.Options{NoRounds: true, MaxActions: c.MaxActions, Sinks: c.Sinks})
		if sim.Run(ctx, &engine.Job{Observer: o, Adversaries: set}, plant()).AtRest {
			o.Finish()
		}
		r := &run.Result{OK: o.Violation == nil, Actions: o.Actions}
		if !r.OK {
			r.Violations = append(r.Violations, *observer.NewViolation(o.Violation, w.Seed))
		}
		return r, nil
	}
}

func always(change func(m *pb.Message)) func() sim.Tamper {
	return func() sim.Tamper {
		return func(m *pb.Message) bool {
			change(m)
			return true
		}
	}
}

// blindToVersions makes every request seem to have seen its latest neighbourhood.
func blindToVersions() sim.Tamper {
	joins := map[int32]uint64{}
	return func(m *pb.Message) bool {
		switch mv := m.Movement; m.Kind {
		case pb.Message_GRANT:
			for _, b := range mv.Bonds {
				joins[b.Peer]++
			}
		case pb.Message_MOVE:
			mv.MoverJoins, mv.PassiveJoins = joins[mv.Mover], joins[m.From]
		}
		return true
	}
}

func TestFaultsPlantedInTheProtocolAreCaught(t *testing.T) {
	for name, fault := range map[string]struct {
		algorithm particle.Algorithm
		plant     func() sim.Tamper
		caught    bool
	}{
		"none": {line.Algorithm, always(func(*pb.Message) {}), false},
		"a bond forgets what was written to the other end's slot": {election.Algorithm, always(func(m *pb.Message) { m.ReceiverSlot = nil }), true},
		"a bond hands over more shares than it gives up":          {election.Algorithm, always(func(m *pb.Message) { m.Shares *= 2 }), true},
		"a bond does not say that it has ended": {line.Algorithm, func() sim.Tamper {
			return func(m *pb.Message) bool { return m.Kind != pb.Message_DISSOLVE }
		}, true},
		"the coordinator grants a move that saw an old neighbourhood": {line.Algorithm, blindToVersions, true},
		"the coordinator leaves out a new bond": {line.Algorithm, always(func(m *pb.Message) {
			if bonds := m.Movement.GetBonds(); m.Kind == pb.Message_GRANT && len(bonds) > 1 {
				m.Movement.Bonds = bonds[1:]
			}
		}), true},
	} {
		t.Run(name, func(t *testing.T) {
			c := config(t, fault.algorithm, "sim", 60)
			c.engine, c.GivenLeader = tampered(fault.plant), fault.algorithm == line.Algorithm
			c.Expanded = new(0.0)
			if !fault.caught {
				assert.True(t, do(t, c).OK)
				return
			}
			f := failure(t, c)
			assert.Equal(t, "replay", f.Violation.Check, f.Violation.Message)
			require.NotNil(t, f.Rerun, "no schedule of the model fails")
			assert.LessOrEqual(t, f.Rerun.N, 4)
			assert.Equal(t, f.Witness.Violation.Message, c.rerun(t.Context(), *f.Rerun).witness.Violation.Message)
		})
	}
}

func TestFaultsPlantedInAlgorithmsAreCaught(t *testing.T) {
	for check, fault := range map[string]struct {
		act func(p self)
		n   int
	}{
		// It leaves without asking who hangs on its tail.
		"connected": {func(p self) {
			if p.Expanded() {
				p.Contract()
			} else if !p.Bonded(0) {
				p.Expand(0)
				return
			}
			p.Halt()
		}, 2},
		// It leads unless a neighbour does, which says nothing of those further off.
		"one-leader": {func(p self) {
			p.Halt()
			for port := range p.Ports() {
				if p.Theirs(port) {
					return
				}
				p.SetMine(port, true)
			}
			p.Lead()
		}, 3},
		// It moves without looking.
		"algorithm": {func(p self) { p.Expand(0); p.Halt() }, 2},
	} {
		f := failure(t, config(t, particle.Define(rules{Name: "planted", Act: fault.act}), "sim", 100))
		assert.Equal(t, check, f.Witness.Violation.Check)
		assert.Equal(t, fault.n, f.Witness.N(), check)
		assert.LessOrEqual(t, f.Witness.Actions(), 2, check)
		assert.Nil(t, f.Rerun, check)
	}
}

func TestRelaxedAtomicityBreaksTheElectionButNoScheduleOfTheModel(t *testing.T) {
	c := config(t, election.Algorithm, "sim", 20)
	c.Relaxed, c.KeepGoing, c.MaxActions = true, true, 3000
	r := do(t, c)
	require.Positive(t, r.Failures)
	assert.GreaterOrEqual(t, r.Diverged, r.Failures)
	assert.Equal(t, 2, r.First.Rerun.N)
	assert.Contains(t, strings.Join(r.First.Witness.Story(), "\n"), "ON A STALE COPY")
}
