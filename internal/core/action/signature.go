package action

import (
	"errors"
	"fmt"
	"reflect"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Signature describes p to other processes and to readers of traces.
func (p *Program) Signature() *pb.Algorithm {
	return &pb.Algorithm{Name: p.Name, Memory: p.Memory.proto(), Slot: p.Slot.proto(), GivenLeader: p.given}
}

func (l *Layout) proto() *pb.Layout {
	out := &pb.Layout{Size: uint32(l.Size)}
	for _, f := range l.Fields {
		out.Fields = append(out.Fields, &pb.Field{Name: f.Name, Offset: uint32(f.Offset), Size: uint32(f.Size), Kind: f.Kind.String(), Names: f.Names})
	}
	return out
}

// Changed is the first thing to say of a trace that the algorithm no longer fits.
const Changed = "the algorithm seems to have changed since the trace was recorded"

// ErrOtherMemories is the error of Find for a program that has the name, and not the layouts.
var ErrOtherMemories = errors.New("has other memories than the one asked for")

// Find returns the program that a signature describes.
func Find(programs []*Program, sig *pb.Algorithm) (*Program, error) {
	for _, p := range programs {
		if p.Name != sig.GetName() {
			continue
		}
		if sig.GetGivenLeader() && p.Given != nil {
			p = p.Given
		}
		if !p.Signature().EqualVT(sig) {
			return nil, fmt.Errorf("the algorithm %q of this program %w", sig.GetName(), ErrOtherMemories)
		}
		return p, nil
	}
	return nil, fmt.Errorf("this program does not have the algorithm %q", sig.GetName())
}

// Described returns a program that has only a signature's name and layouts. It
// can name values and follow recorded effects, but its actions do nothing.
func Described(sig *pb.Algorithm) (*Program, error) {
	p := &Program{
		Name: sig.GetName(), given: sig.GetGivenLeader(), General: true, ExpandedStart: true,
		Act: func(*Frame, Offsets) {}, State: func([]byte) string { return "particle" },
	}
	if err := p.Memory.read(sig.GetMemory()); err != nil {
		return nil, err
	}
	return p, p.Slot.read(sig.GetSlot())
}

func (l *Layout) read(in *pb.Layout) error {
	// Then adds two layouts and a little of its own.
	if l.Size = int(in.GetSize()); l.Size > 2*maxSize+16 {
		return fmt.Errorf("a memory of %d bytes is too large", l.Size)
	}
	for _, f := range in.GetFields() {
		kind := reflect.Bool
		for kind <= reflect.Float64 && kind.String() != f.Kind {
			kind++
		}
		if kind > reflect.Float64 || f.Size == 0 || f.Size > 8 || int(f.Offset)+int(f.Size) > l.Size {
			return fmt.Errorf("the field %q does not fit its memory", f.Name)
		}
		l.Fields = append(l.Fields, Field{f.Name, int(f.Offset), int(f.Size), kind, f.Names})
	}
	l.findPadding()
	return nil
}
