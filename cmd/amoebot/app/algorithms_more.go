package app

import (
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/hexagon"
	"github.com/amoebot-emu/amoebot/particle/triangle"
)

var _ = algorithms(election.WHP, erosion.Algorithm, hexagon.Algorithm, triangle.Algorithm)
