package link

import (
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestBundlesKeepTheOrderAndOnlyWhereNobodyListens(t *testing.T) {
	const packets = 20_000
	for url, bundled := range map[string]bool{"": true, serverWith(t, server.Options{}): false} {
		s, conn, err := dial(t, Access{URL: url})
		require.NoError(t, err)
		t.Cleanup(s.Close)
		e := &end{got: make(chan uint64, packets)}
		e.Link = New(conn, Config{Run: "r", Key: 7, Processes: 1, Patience: time.Minute, Fail: func(error) {}, Deliver: func(p *pb.Packet) { e.got <- p.Observed }})
		for i := uint64(1); i <= packets; i++ {
			if i%9000 == 0 {
				e.Tell(0, &pb.Packet{Observed: i})
			} else {
				e.Gather(0, []byte(e.subjectFor(0)), &pb.Packet{Observed: i})
			}
		}
		assert.Equal(t, bundled, e.Backlog() < packets/100, "%d NATS messages", e.Backlog())
		require.NoError(t, e.Start())
		t.Cleanup(e.Close)
		e.expect(t, 1, packets)
	}
}
