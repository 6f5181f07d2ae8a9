package model

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/topology"
)

func TestLoadingSnapshotsGoesBackInTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		walk(t, w, w.Commit)
		want, then := views(w), places(w)
		var snapshots [][]byte
		for i := range w.N() {
			snapshots = append(snapshots, w.Save(nil, i))
		}
		walk(t, w, w.Commit)
		for i, now := range places(w) {
			require.Equal(t, now != then[i], w.Load(i, snapshots[i]))
			want[i].Self.Draws = w.Self(i).Draws // a snapshot leaves it out
		}
		w.Rebond()
		require.Equal(t, want, views(w))
		require.Equal(t, then, places(w))
		requireGeometry(t, w)
	})
}

func TestTurningChangesOnlyTheNamesOfPorts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		walk(t, w, w.Commit)
		i, rotation := rapid.IntRange(0, w.N()-1).Draw(t, "particle"), topology.Dir(rapid.IntRange(0, 5).Draw(t, "rotation"))
		byDirection := func() (slots [2][6]byte) {
			for port := range uint8(ports) {
				slots[port/6][w.Direction(i, port)] = w.Slot(i, port)[0]
			}
			return slots
		}
		want, snapshot := byDirection(), w.Save(nil, i)
		w.Turn(i, rotation, snapshot)
		require.Equal(t, rotation, w.Direction(i, 0))
		require.Equal(t, want, byDirection())
		require.Equal(t, snapshot, w.Save(nil, i))
		requireGeometry(t, w)
	})
}
