package check

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestOnlyALivelockNeedsTheSearchToReproduce(t *testing.T) {
	c := Config{Program: new(action.Program), Rotations: 4, MaxStates: 900, MaxMemory: 77 << 20}
	r := &Result{Algorithm: "own", GivenLeader: true, Witness: &witness.Witness{Start: new(pb.Configuration)}}
	r.Witness.Start.Particles = append(r.Witness.Start.Particles, nil, nil)
	assert.Nil(t, c.Reproduce(r))
	r.Witness.Loop = 2
	assert.Equal(t, "check own -n 2 --max-memory 77 --given-leader --rotations 4 --max-states 900", strings.Join(c.Reproduce(r), " "))
}
