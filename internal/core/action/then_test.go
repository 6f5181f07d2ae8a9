package action

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// contest leaves 7 in its memory and on port 0, and halts.
func contest(t *testing.T) *Program {
	return &Program{
		Name: "contest", Memory: layout[uint8](t), Slot: layout[uint8](t),
		Act: func(f *Frame, at Offsets) {
			*Memory[uint8](f, at.Memory), f.Halt = 7, true
			setMine[uint8](f, 0, at.Slot, 7)
		},
		State:     func([]byte) string { return "contesting" },
		Candidate: func(m []byte) bool { return m[0] == 0 },
	}
}

// sequel counts its actions, and expands in the first.
func sequel(t *testing.T) *Program {
	return &Program{
		Name: "sequel", Memory: layout[uint32](t), Slot: layout[uint16](t),
		Act: func(f *Frame, at Offsets) {
			*Memory[uint32](f, at.Memory)++
			f.Choose(Move{pb.Move_EXPAND, 5})
		},
		Moved: func(f *Frame, at Offsets, _ Step) { setMine[uint16](f, 0, at.Slot, 300) },
		State: func([]byte) string { return "going on" },
	}
}

func TestThenChangesOverWhenTheBroadcastArrives(t *testing.T) {
	p, err := Then(WithBroadcast(contest(t)), sequel(t))
	require.NoError(t, err)
	assert.Equal(t, []int{8, 4}, []int{p.Memory.Size, p.Slot.Size}, "each part is aligned")
	f := frame(p, NoTail, oneNeighbour)
	slot := func(bit int) []byte { return f.Slots[bit*p.Slot.Size:][:p.Slot.Size] }
	assert.True(t, p.Candidate(f.Stored))

	require.True(t, f.Run())
	f.Self = f.Commit()
	assert.False(t, f.Self.Halted, "the election's halt only waits")
	assert.Equal(t, "{stage=waiting value=7}", p.Memory.Format(f.Stored))
	assert.Equal(t, "contesting", p.State(f.Stored))
	assert.False(t, f.Run())
	assert.EqualValues(t, 1<<6-1, f.Read, "the broadcast may come on any port")

	slot(Ports + 1)[0] = 1
	assert.False(t, f.Run(), "port 1 has no bond")
	slot(Ports + 2)[0] = 1
	require.True(t, f.Run())
	f.Self = f.Commit()
	assert.Equal(t, "{stage=informed sequel.value=1}", p.Memory.Format(f.Stored))
	assert.Equal(t, "going on", p.State(f.Stored))
	assert.False(t, p.Candidate(f.Stored), "though the election's memory is zero again")
	assert.Equal(t, "{elected=true sequel.value=300}", p.Slot.Format(slot(0)))
	for port := 1; port < Ports; port++ {
		assert.Equal(t, "{elected=true}", p.Slot.Format(slot(port)), "port %d: on both nodes, and the election's token is gone", port)
	}
}

func TestALeaderStartsTheBroadcastThatEndsAnElection(t *testing.T) {
	f := frame(WithBroadcast(contest(t)), NoTail, nil)
	f.Self.Leader = true
	require.True(t, f.Run())
	assert.True(t, f.Halt)
	assert.EqualValues(t, 1<<6-1, f.Written)
}

// oneMemory is a System of which checks may ask only a memory.
type oneMemory struct {
	System
	memory []byte
}

func (s oneMemory) Election() System  { return s }
func (s oneMemory) Memory(int) []byte { return s.memory }

func TestThenAsksEachInvariantOnlyOfItsOwnStage(t *testing.T) {
	first, next := contest(t), sequel(t)
	for _, part := range []*Program{first, next} {
		part.Invariants = []Check{{Name: part.Name, Holds: func(_ System, at Offsets, _ int) (string, []int) { return "wrong", []int{int(at.Memory)} }}}
	}
	p, err := Then(WithBroadcast(first), next)
	require.NoError(t, err)
	for now, want := range map[stage]map[string][]int{electing: {"contest": {1}}, waiting: {"contest": {1}}, informed: {"sequel": {4}}} {
		got := map[string][]int{}
		for _, c := range p.Invariants {
			if wrong, offset := c.Holds(oneMemory{memory: []byte{byte(now)}}, Offsets{}, 0); wrong != "" {
				got[c.Name] = offset
			}
		}
		assert.Equal(t, want, got, now)
	}
}

func TestThenNeedsExactlyOneElectionAndThatFirst(t *testing.T) {
	election := WithBroadcast(contest(t))
	_, err := Then(sequel(t), sequel(t))
	assert.ErrorContains(t, err, "cannot come first")
	_, err = Then(election, election)
	assert.ErrorContains(t, err, "elects a leader itself")

	p, err := Then(election, sequel(t))
	require.NoError(t, err)
	given, err := Find([]*Program{p}, p.Given.Signature())
	require.NoError(t, err)
	assert.Equal(t, layout[uint32](t), given.Memory, "with a given leader only the sequel runs")
}
