package coordinator

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// transcript notes what the coordinator puts out.
type transcript []string

func (t *transcript) Send(m *pb.Message) {
	text := fmt.Sprint(m.Kind, " ", m.To)
	for _, b := range m.Movement.Bonds {
		text += fmt.Sprintf(", port %d meets %d", b.Port, b.Peer)
	}
	*t = append(*t, text)
}

func (t *transcript) Log(e *pb.Event) {
	if e.Commit != nil {
		*t = append(*t, fmt.Sprint("commit ", e.Commit.Mover))
	} else {
		*t = append(*t, e.Violation.Check)
	}
}

// row returns n particles from (0,0) eastwards. Their port 0 is east, 1 south-east, and so on.
func row(n int32) *Coordinator {
	c := new(pb.Configuration)
	for x := range n {
		c.Particles = append(c.Particles, &pb.Particle{Head: &pb.Node{X: x}})
	}
	return New(c)
}

func move(c *Coordinator, from, mover int32, kind pb.Move_Kind, port uint32, joins uint64) transcript {
	var t transcript
	c.Receive(&t, &pb.Message{Kind: pb.Message_MOVE, From: from, Movement: &pb.Movement{Move: &pb.Move{Kind: kind, Port: port}, Mover: mover, MoverJoins: joins}})
	return t
}

func TestTwoParticlesCannotExpandNextToEachOtherUnawares(t *testing.T) {
	c := row(2)
	assert.Equal(t, transcript{"GRANT 0, port 5 meets 1"}, move(c, 0, 0, pb.Move_EXPAND, 1, 0))
	assert.Equal(t, transcript{"REFUSE 1"}, move(c, 1, 1, pb.Move_EXPAND, 1, 0))
	assert.Equal(t, transcript{"GRANT 1, port 3 meets 0"}, move(c, 1, 1, pb.Move_EXPAND, 1, 1))
}

func TestCollisionsAreViolations(t *testing.T) {
	assert.Equal(t, transcript{"no-collision"}, move(row(2), 0, 0, pb.Move_EXPAND, 0, 0))
	assert.Equal(t, transcript{"no-collision"}, move(row(2), 0, 0, pb.Move_CONTRACT, 6, 0))
	assert.Equal(t, transcript{"no-collision"}, move(row(2), 1, 0, pb.Move_PUSH, 0, 0))
}

func TestOnlyAHandoverMayLeaveTheLastBond(t *testing.T) {
	alone, together := row(2), row(2)
	for _, c := range []*Coordinator{alone, together} {
		assert.Equal(t, transcript{"GRANT 1"}, move(c, 1, 1, pb.Move_EXPAND, 0, 0))
	}
	assert.Equal(t, transcript{"commit 1", "connected"}, move(alone, 1, 1, pb.Move_CONTRACT, 6, 0))
	assert.Equal(t, transcript{"commit 1", "GRANT 0"}, move(together, 0, 1, pb.Move_PULL, 9, 0))
}

func TestHaltsAreCountedOnce(t *testing.T) {
	c := row(3)
	for _, from := range []int32{0, 2, 0} {
		c.Receive(nil, &pb.Message{Kind: pb.Message_HALT, From: from})
	}
	assert.Equal(t, 1, c.Running())
}

func TestCensusComparesEachStream(t *testing.T) {
	report := func(sent, received []uint64) *pb.Report { return &pb.Report{Sent: sent, Received: received} }
	hub := report([]uint64{0, 2}, []uint64{0, 5})
	assert.False(t, Census{hub, nil}.Quiet(), "a process has not reported")
	assert.False(t, Census{hub, report([]uint64{6, 9}, []uint64{3, 9})}.Quiet(), "only the totals agree")
	quiet := Census{hub, report([]uint64{5, 9}, []uint64{2, 9})}
	assert.True(t, quiet.Quiet())
	assert.EqualValues(t, 16, quiet.Messages())
}
