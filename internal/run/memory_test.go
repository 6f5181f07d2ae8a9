package run

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

func TestTheTightestLimitSaysWhatWouldFit(t *testing.T) {
	rooms := []room{{bytes: 8e9, limit: "the machine"}, {bytes: 7e8, limit: "the cgroup's limit"}}
	c := &Config{Program: new(action.Program), Engine: "nats"}
	assert.NoError(t, c.fitsInto(rooms, 100_000, 1))
	assert.EqualError(t, c.fitsInto(rooms, 200_000, 1),
		"200000 particles on nats need about 1.4 GB of memory, and the cgroup's limit leaves 700 MB; about 70000 would fit, or 1000000 with --engine model")
	assert.ErrorContains(t, c.fitsInto(rooms, 100_000, 2), "2 runs at once of 100000 particles")
	c.NATS.Hosts = 4
	assert.NoError(t, c.fitsInto(rooms, 200_000, 1), "the particles are on other machines")
}
