package adversary

import (
	"bytes"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// These look at a particle's next action before they let it happen.

var holdTokenKind = Kind{
	Name: "hold-token", Summary: "hold back each action that would take or pass on one kind of token", Engines: allEngines, steers: true,
	Params: []Param{{"token", random, "a field of the algorithm's slots, or a named value of one, such as confirmation"}, boundParam},
	vary:   varyBound,
	add: func(s *Set, env Env, a *args) {
		known := tokensOf(&env.Program.Slot)
		names := slices.Sorted(maps.Keys(known))
		if len(names) == 0 {
			if a.values["token"] != random {
				a.fail("the slots of %s are empty, so it has no tokens", env.Program.Name)
			}
			s.holdBack(a, func(int) bool { return false })
			return
		}
		a.values["token"] = tokenName(a.values["token"])
		t := known[names[a.choice("token", newRand(env.Seed), names...)]]
		s.holdBack(a, func(i int) bool { return t.taken(env.World, i) })
	},
}

var holdCoinKind = Kind{
	Name: "hold-coin", Summary: "see each coin before it falls, and hold back the actions that would flip one side", Engines: allEngines, steers: true,
	Params: []Param{{"side", random, "heads or tails, for the first coin of an action"}, boundParam},
	vary:   varyBound,
	add: func(s *Set, env Env, a *args) {
		side := uint64(a.choice("side", newRand(env.Seed), "tails", "heads"))
		s.holdBack(a, func(i int) bool {
			f := env.World.Try(i)
			if f != nil && f.Flips == 0 && len(f.Drawn) > 0 { // the upper half of a draw counts as heads
				return 2*f.Drawn[0].Value/f.Drawn[0].Of == side
			}
			return f != nil && f.Flips > 0 && f.Coins&1 == side
		})
	},
}

var holdMoveKind = Kind{
	Name: "hold-move", Summary: "hold back each action that would make one kind of movement", Engines: allEngines, steers: true,
	Params: []Param{{"kind", random, "expand, contract, push or pull"}, boundParam},
	vary:   varyBound,
	add: func(s *Set, env Env, a *args) {
		kind := pb.Move_EXPAND + pb.Move_Kind(a.choice("kind", newRand(env.Seed), "expand", "contract", "push", "pull"))
		s.holdBack(a, func(i int) bool {
			f := env.World.Try(i)
			return f != nil && f.Move.Kind == kind
		})
	},
}

// token lists the places in a slot where one kind of token shows.
type token []mark

// mark is a field with the given value, or with any but zero if that is 0.
type mark struct {
	offset, size int
	value        byte
}

func tokenName(s string) string { return strings.ToLower(strings.ReplaceAll(s, " ", "-")) }

// tokensOf names tokens by each part of a field's path, and by each named value.
func tokensOf(slot *action.Layout) map[string]token {
	known := map[string]token{}
	add := func(name string, m mark) {
		if name = tokenName(name); name != "" {
			known[name] = append(known[name], m)
		}
	}
	for _, f := range slot.Fields {
		for part := range strings.SplitSeq(f.Name, ".") {
			name, _, _ := strings.Cut(part, "[")
			add(name, mark{f.Offset, f.Size, 0})
		}
		for value := 1; value < len(f.Names); value++ {
			add(f.Names[value], mark{f.Offset, 1, byte(value)})
		}
	}
	return known
}

// taken reports whether particle i's next action changes a place that holds the token.
func (t token) taken(w *model.World, i int) bool {
	f := w.Try(i)
	if f == nil {
		return false
	}
	written := f.Written
	if f.Move.Kind != pb.Move_NONE { // its own slots only change their names
		written &^= 1<<action.Ports - 1
	}
	for ; written != 0; written &= written - 1 {
		bit := bits.TrailingZeros32(written)
		owner, port := i, uint8(bit%action.Ports)
		if bit >= action.Ports {
			owner, port, _ = w.Neighbour(i, port)
		}
		before, after := w.Slot(owner, port), f.Slot(bit)
		for _, m := range t {
			was := before[m.offset:][:m.size]
			if !action.IsZero(was) && (m.value == 0 || m.value == was[0]) && !bytes.Equal(was, after[m.offset:][:m.size]) {
				return true
			}
		}
	}
	return false
}
