package report

import (
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/movement"
	"github.com/amoebot-emu/amoebot/particle/stabilising"
)

// algorithms are what the claims measure. Tests put others in their places, to
// see each verdict change.
type algorithms struct {
	path, ring, election, literal, line, bold, cautious, stabilising particle.Algorithm
	algorithm1, coinsOnly, algorithm2                                *synchronous.Algorithm
}

var builtIn = algorithms{
	path: general.Path, ring: general.Ring, election: election.Algorithm, literal: election.Literal,
	line: line.Algorithm, bold: movement.Bold, cautious: movement.Cautious, stabilising: stabilising.Algorithm,
	algorithm1: synchronous.Election, coinsOnly: synchronous.CoinsOnly, algorithm2: synchronous.WHP,
}
