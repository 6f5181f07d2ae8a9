package behaviour

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/coating"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// A busy machine must not cut the probes short.
func TestMain(m *testing.M) {
	budget = time.Minute
	m.Run()
}

func open(t *testing.T, a particle.Algorithm) *action.Program {
	p, err := action.Open(a)
	require.NoError(t, err)
	return p
}

type counter = particle.Particle[uint8, bool]

func build(t *testing.T, act func(counter)) *action.Program {
	return open(t, particle.Define(particle.Rules[uint8, bool]{Name: "count", Act: act}))
}

func countTo(last uint8) func(counter) {
	return func(p counter) {
		if *p.Memory()++; *p.Memory() == last {
			p.Halt()
		}
	}
}

func TestEveryKindOfAlgorithmIsProbedAndMatchesItself(t *testing.T) {
	for _, a := range []particle.Algorithm{line.Algorithm, coating.Algorithm, compression.Algorithm, general.Path, general.Ring} {
		p := open(t, a)
		search := p.Repeating()
		digests := Of(t.Context(), search)
		require.Len(t, digests, len(probes), p.Name)
		assert.Nil(t, search.Memo.Again(), p.Name)
		assert.NotZero(t, slices.Max(digests), "%s refuses every probe", p.Name)
		_, err := new(Matcher).Find([]*action.Program{p}, p.Signature(), digests)
		assert.NoError(t, err)
	}
}

func TestOtherRulesOnTheSameLayoutDoNotMatch(t *testing.T) {
	var m Matcher
	host := []*action.Program{build(t, countTo(100))}
	find := func(last uint8) error {
		p := build(t, countTo(last))
		_, err := m.Find(host, p.Signature(), Of(t.Context(), p))
		return err
	}
	assert.ErrorIs(t, find(101), action.ErrOtherVersion)
	assert.NoError(t, find(100))
}

func TestAGlobalVariableThatSettlesDuringTheProbesIsInTheMemo(t *testing.T) {
	for _, threshold := range []int{1, 2, 5, 100} {
		calls := 0
		p := build(t, func(p counter) {
			if calls++; calls > threshold {
				*p.Memory() = 1
			}
			p.Halt()
		}).Repeating()
		Of(t.Context(), p)
		assert.Equal(t, action.Repeatable, p.Memo.Again().GetCheck(), threshold)
	}
}

func TestAFaultOfTheAlgorithmIsNotBlamedOnAHost(t *testing.T) {
	assert.Empty(t, Of(t.Context(), build(t, func(p counter) { *p.Memory() = uint8(rand.Uint32()) })))

	ctx, cancel := context.WithCancel(t.Context())
	assert.Empty(t, Of(ctx, build(t, func(counter) {
		cancel()
		<-t.Context().Done()
	})))
}
