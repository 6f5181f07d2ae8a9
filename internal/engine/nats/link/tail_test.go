package link

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestATailShowsEachPacketOnce(t *testing.T) {
	s, err := Open(Access{})
	require.NoError(t, err)
	defer s.Close()
	tail, err := Listen(s, "one")
	require.NoError(t, err)
	defer tail.Close()
	conn, err := s.Connect("test")
	require.NoError(t, err)
	defer conn.Close()

	send := func(subject string, seq uint64) {
		data, err := (&pb.Packet{From: 1, Seq: seq, Message: []byte{8, 1}}).MarshalVT()
		require.NoError(t, err)
		require.NoError(t, conn.Publish(subject, data))
	}
	require.NoError(t, conn.Publish("amoebot.one.bond.1.2.3", []byte("junk")))
	send("amoebot.other.bond.1.2.3", 7)
	for _, seq := range []uint64{1, 3, 1, 2, 3, 3 + windowSize, 3, 2 + windowSize} {
		send("amoebot.one.bond.1.2.3", seq)
	}
	send("amoebot.one.move.0.2", 1) // another stream

	var passed []uint64
	for last := false; !last; {
		p, err := tail.Next(t.Context())
		require.NoError(t, err)
		if p != nil {
			passed, last = append(passed, p.Packet.Seq), p.Subject == "amoebot.one.move.0.2"
		}
	}
	assert.Equal(t, []uint64{1, 3, 2, 3 + windowSize, 2 + windowSize, 1}, passed)
	assert.EqualValues(t, 1, tail.Malformed)
}
