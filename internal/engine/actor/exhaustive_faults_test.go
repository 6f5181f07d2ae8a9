package actor_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestExhaustiveSearchFindsPlantedFaults(t *testing.T) {
	const (
		writers = `
			particle a (0,0): read E, set E 1; read E, set E 2; read E, set E 3
			particle b (1,0): read W, set W 4; read W, set W 5; read W, set W 6`
		rivals = `
			particle a (0,0): expand NE
			particle h (1,0) halted
			particle b (1,1): read W, expand W; halt`
		follower = `
			particle a (0,0): expand NE
			particle h (1,0) halted
			particle b (1,1): await W head, expand E`
		circle = `
			particle a (0,0): push E
			particle p (2,-1) (1,0)
			particle c (1,1): expand W`
		successor = `
			particle a (2,0) (1,0): put tail-NE 7, contract
			particle b (1,1)
			particle c (2,-1): await NW empty, expand NW; read NE`
	)
	lose := func(kind pb.Message_Kind) fault {
		return fault{tamper: func(m *pb.Message) bool { return m.Kind != kind }}
	}
	alter := func(kind pb.Message_Kind, change func(*pb.Message)) fault {
		return fault{tamper: func(m *pb.Message) bool {
			if m.Kind == kind {
				change(m)
			}
			return true
		}}
	}
	for _, c := range []struct {
		name, text string
		fault      fault
		want       error
	}{
		{"SHARE is lost", writers, lose(pb.Message_SHARE), errDeadlock},
		{"CANCEL is lost", circle, lose(pb.Message_CANCEL), errDeadlock},
		{"DISSOLVE is lost", successor, lose(pb.Message_DISSOLVE), errDeadlock},
		{"HALT is lost", rivals, lose(pb.Message_HALT), errUnsound},
		{"UPDATE has no slot", writers, alter(pb.Message_UPDATE, func(m *pb.Message) { m.SenderSlot = nil }), errUnsound},
		{"JOIN has no mark", successor, alter(pb.Message_JOIN, func(m *pb.Message) { m.AfterDissolve = false }), errUnsound},
		{"MOVE counts no JOIN", follower, alter(pb.Message_MOVE, func(m *pb.Message) { m.Movement.MoverJoins = 0 }), errLivelock},
		{"a bond keeps no order", writers, fault{unordered: true}, errDeadlock},
		{"strict turns", writers, fault{strictTurns: true}, errMissing},
	} {
		t.Run(c.name, func(t *testing.T) {
			planted := trialOf(t, c.text, maxStates)
			_, err := planted.search()
			require.NoError(t, err, "without the fault")
			planted.fault = c.fault
			_, err = planted.search()
			assert.ErrorIs(t, err, c.want)
		})
	}
}
