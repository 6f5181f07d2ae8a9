// Package app is the amoebot command line. A program of your own calls [Main]
// with its algorithms, and gets every command for them.
package app

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/cli"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/coating"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/energy"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/hexagon"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/movement"
	"github.com/amoebot-emu/amoebot/particle/stabilising"
	"github.com/amoebot-emu/amoebot/particle/triangle"
)

// shipped are the algorithms that every program has, in the order of `amoebot list`.
var shipped = []particle.Algorithm{
	line.Algorithm,
	election.Algorithm,
	election.Literal,
	election.WHP,
	erosion.Algorithm,
	hexagon.Algorithm,
	triangle.Algorithm,
	general.Path,
	general.Ring,
	movement.Bold,
	movement.Cautious,
	compression.Algorithm,
	coating.Algorithm,
	energy.Algorithm,
	stabilising.Algorithm,
}

// Main runs the command line with the built-in algorithms and the extra ones,
// and exits.
func Main(extra ...particle.Algorithm) { cli.Main(slices.Concat(shipped, extra)) }
