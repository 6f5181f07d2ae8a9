package wire

import (
	"math/rand/v2"
	"testing"

	pb "github.com/amoebot-emu/amoebot/proto"
)

func someBytes(r *rand.Rand) (b []byte) {
	for range r.IntN(4) {
		b = append(b, byte(r.Uint32()))
	}
	return b
}

func someMove(r *rand.Rand) *pb.Move {
	if r.IntN(2) == 0 {
		return nil
	}
	return &pb.Move{Kind: pb.Move_Kind(1 + r.IntN(4)), Port: r.Uint32N(3)}
}

// someMessage leaves many fields zero, since those are the ones that an earlier message can show through.
func someMessage(r *rand.Rand) *pb.Message {
	m := &pb.Message{Kind: pb.Message_Kind(r.IntN(len(pb.Message_Kind_name))), To: r.Int32N(2), SenderSlot: someBytes(r), ReceiverSlot: someBytes(r)}
	if carriesMovement(m.Kind) {
		m.Movement = &pb.Movement{Mover: r.Int32N(2), Move: someMove(r)}
		for range r.IntN(4) {
			m.Movement.Bonds = append(m.Movement.Bonds, &pb.Bond{Port: r.Uint32N(2), Halted: r.IntN(2) == 0, Slot: someBytes(r)})
		}
		for range r.IntN(4) {
			m.Movement.Slots = append(m.Movement.Slots, &pb.Slot{Port: r.Uint32N(2), Value: someBytes(r)})
		}
	}
	return m
}

func TestAMessageKeepsNothingOfTheLast(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var held Message
	for range 5000 {
		want := someMessage(r)
		if r.IntN(2) == 0 {
			source := want.CloneVT()
			held.Set(source)
			clear(source.SenderSlot)
			for _, s := range source.GetMovement().GetSlots() {
				clear(s.Value)
			}
		} else if data, _ := want.MarshalVT(); held.Decode(data) != nil {
			t.Fatalf("cannot decode %v", want)
		}
		if !held.EqualVT(want) {
			t.Fatalf("got %v, want %v", held.CloneVT(), want)
		}
	}
}

func TestAnActionKeepsNothingOfTheLast(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var held Action
	for range 5000 {
		want := &pb.Action{Particle: r.Int32N(2), Effect: &pb.Effect{Memory: someBytes(r), Slots: someBytes(r), Move: someMove(r), Counts: make([]int64, r.IntN(3))}}
		source := want.CloneVT()
		held.Set(source)
		clear(source.Effect.Memory)
		if !held.Get().EqualVT(want) {
			t.Fatalf("got %v, want %v", held.Get().CloneVT(), want)
		}
	}
}
