package particletest_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestACorrectAlgorithmPasses(t *testing.T) {
	r := particletest.Run(t, line.Algorithm, particletest.Options{N: 8, Engine: "sim", Adversaries: []string{"delay"}})
	assert.Len(t, r.Shape, 8)
	assert.Equal(t, "leader", r.States[r.Leader])
	assert.Positive(t, r.Work)
	particletest.Stress(t, line.Algorithm, particletest.Options{Runs: 50})
	particletest.Check(t, line.Algorithm, particletest.Options{N: 4, GivenLeader: true})
}

// doomed stands in for a test that is meant to fail.
type doomed struct {
	testing.TB
	message string
}

func (d *doomed) Fatalf(format string, args ...any) {
	d.message = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func failure(t *testing.T, test func(testing.TB, particle.Algorithm, particletest.Options), a particle.Algorithm, o particletest.Options) string {
	d := &doomed{TB: t}
	var group sync.WaitGroup
	group.Go(func() { test(d, a, o) })
	group.Wait()
	return d.message
}

func TestFailuresEndTheTestWithTheirCause(t *testing.T) {
	type options = particletest.Options
	run := func(t testing.TB, a particle.Algorithm, o options) { particletest.Run(t, a, o) }
	dir := t.TempDir()
	assert.Contains(t, failure(t, particletest.Stress, election.Literal, options{Out: dir}), "too short, so it withdraws")
	saved, _ := filepath.Glob(filepath.Join(dir, "*.trace"))
	assert.Len(t, saved, 1)
	assert.Contains(t, failure(t, particletest.Check, election.Literal, options{MaxStates: 5000}), "too short, so it withdraws")
	assert.Contains(t, failure(t, particletest.Check, election.Algorithm, options{MaxStates: 100}), "incomplete")
	assert.Contains(t, failure(t, particletest.Check, election.Algorithm, options{Engine: "sim"}), "does not apply to Check")
	assert.Contains(t, failure(t, run, election.Algorithm, options{MaxActions: 5}), "has not ended after 5 actions")
	assert.Contains(t, failure(t, run, particle.Algorithm{}, options{}), "zero value")
}

func TestMistakesEndTheTestWithTheirPlace(t *testing.T) {
	type (
		rules = particle.Rules[uint8, bool]
		self  = particle.Particle[uint8, bool]
	)
	defer particletest.SetPatience(400 * time.Millisecond)()
	run := func(t testing.TB, a particle.Algorithm, o particletest.Options) { particletest.Run(t, a, o) }
	halt := func(p self) { p.Halt() }
	var calls atomic.Uint32
	for says, r := range map[string]rules{
		`comes out in two ways`:                                                  {Act: func(p self) { *p.Memory() = uint8(calls.Add(1)) }},
		`panic: oops at particletest_test.go:\d+, in Accepts`:                    {Act: halt, Accepts: func(topology.Shape) error { panic("oops") }},
		`Act of particle \d+ .* has not returned .* at particletest_test.go:\d+`: {Act: func(self) { select {} }},
	} {
		r.Name = "mistaken"
		for _, test := range []func(testing.TB, particle.Algorithm, particletest.Options){run, particletest.Stress, particletest.Check} {
			assert.Regexp(t, says, failure(t, test, particle.Define(r), particletest.Options{}))
		}
	}
	r := particletest.Run(t, particle.Define(rules{Name: "nameless", Act: halt, State: func(uint8) string { panic("oops") }}), particletest.Options{})
	require.Len(t, r.Warnings, 1)
	assert.Contains(t, r.Warnings[0], "in State")
}
