package model

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestARestoredWorldIsTheSameAndGoesOnAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		if rapid.Bool().Draw(t, "graph") {
			var err error
			triangle := []topology.Edge{{A: 0, PortA: 1, B: 1, PortB: 5}, {A: 2, PortA: 0, B: 1, PortB: 0}, {A: 0, PortA: 3, B: 2, PortB: 2}}
			w, err = NewGraph(w.Program, topology.Graph{N: 3, Edges: triangle}, w.Seed)
			require.NoError(t, err)
		}
		saved, want := w.Configuration(), views(w)
		walk(t, w, func(s *Step) {
			if s.Particle != 0 {
				w.Commit(s)
				return
			}
			saved, want = w.Configuration(), views(w)
			restored, err := Restore(w.Program, saved)
			require.NoError(t, err)
			require.Equal(t, want, views(restored))
			require.Equal(t, places(w), places(restored))
			require.Equal(t, w.Start(), restored.Start())
			require.True(t, restored.Try(0).Matches(s.Record(0).Effect), "the coins go on where they were")
			w.Commit(s)
		})
		restored, err := Restore(w.Program, saved)
		require.NoError(t, err)
		require.Equal(t, want, views(restored), "a configuration shares nothing with its world")
	})
}

func TestRestoreRefusesWhatNoWorldCouldBe(t *testing.T) {
	w := pushing(t)
	for want, change := range map[string]func(p *pb.Particle){
		"six directions":   func(p *pb.Particle) { p.Rotation = 6 },
		"does not fit":     func(p *pb.Particle) { p.State.Memory = []byte{1, 2} },
		"memory and slots": func(p *pb.Particle) { p.State.Slots = []byte{1} },
		"connected":        func(p *pb.Particle) { p.Head.X = 9 },
		"(1,0)":            func(p *pb.Particle) { p.Head.X = 1 },
	} {
		c := w.Configuration()
		change(c.Particles[0])
		_, err := Restore(w.Program, c)
		assert.ErrorContains(t, err, want)
	}
}

func TestSpawnHoldsAParticlesWholeView(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		walk(t, w, w.Commit)
		for i, v := range views(w) {
			s := w.Spawn(i)
			require.Equal(t, w.Place(i).Expanded(), s.Expanded)
			var theirs [ports]byte
			bonds := 0
			for _, b := range s.Bonds {
				l := v.Links[b.Port]
				require.Equal(t, []uint32{uint32(l.Slot), uint32(l.Shape), uint32(l.Other)}, []uint32{uint32(b.Peer)*ports + b.PeerPort, b.Shape, b.Other})
				require.Equal(t, w.Self(int(b.Peer)).Halted, b.Halted)
				copy(theirs[b.Port:], b.Slot)
			}
			for _, l := range v.Links {
				if l.Shape.Bonded() {
					bonds++
				}
			}
			require.Len(t, s.Bonds, bonds)
			require.Equal(t, v.Theirs, theirs)
		}
	})
}
