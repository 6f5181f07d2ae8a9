package nats_test

import (
	"encoding/binary"
	"strings"
	"testing"

	natsgo "github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/run"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestNATSABondMessageIsNeverBundled(t *testing.T) {
	t.Parallel()
	meter, heard := new(nats.Meter), make(chan *natsgo.Msg, 1<<16)
	config := run.Config{
		Program: lineProgram, Shape: must(topology.Generate("blob", 8, 0, 1)), Seed: 1, Engine: "nats",
		Adversaries: []string{"permutation"}, // a steered run waits for the listener
		NATS:        nats.Options{RunID: "r", Meter: meter},
	}
	// The embedded server has no port, so only a connection of the run can listen.
	amid(&config, func() { must(meter.Conn().ChanSubscribe("amoebot.r.>", heard)) })
	pass(t, config)
	single, bundled := 0, 0
	for range len(heard) {
		m, k, message := <-heard, new(pb.Packet), new(pb.Message)
		require.NoError(t, k.UnmarshalVT(m.Data))
		if strings.Contains(m.Subject, ".bond.") {
			require.NoError(t, message.UnmarshalVT(k.Message))
			require.Equal(t, string(subject.AppendMessage(nil, "r", 1, message)), m.Subject)
			single++
		}
		for rest := k.Bundle; len(rest) > 0; bundled++ {
			size, n := binary.Uvarint(rest)
			inner, message := new(pb.Packet), new(pb.Message)
			require.NoError(t, inner.UnmarshalVT(rest[n:][:size]))
			require.NoError(t, message.UnmarshalVT(inner.Message))
			require.True(t, inner.Turn != nil || message.From == pb.Coordinator || message.To == pb.Coordinator, "%v", message)
			rest = rest[n:][size:]
		}
	}
	assert.Positive(t, single)
	assert.Positive(t, bundled)
}
