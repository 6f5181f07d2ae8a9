package action

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Signature describes p to other processes and to readers of traces.
func (p *Program) Signature() *pb.Algorithm {
	sig := &pb.Algorithm{Name: p.Name, Memory: p.Memory.proto(), Slot: p.Slot.proto(), GivenLeader: p.given, ExpandedStart: p.expanded, Operations: p.Operations()}
	for _, d := range p.Params {
		sig.Parameters = append(sig.Parameters, &pb.Parameter{Name: d.Name, Value: fmt.Sprint(d.Value)})
	}
	return sig
}

// SameLayouts reports whether p has the memories and slots of a signature.
func (p *Program) SameLayouts(sig *pb.Algorithm) bool {
	return p.Memory.proto().EqualVT(sig.GetMemory()) && p.Slot.proto().EqualVT(sig.GetSlot()) &&
		p.given == sig.GetGivenLeader() && p.expanded == sig.GetExpandedStart() && p.Operations() == sig.GetOperations()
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

// ErrOtherVersion is the cause of an error for a program that has an algorithm's name, and no more.
var ErrOtherVersion = errors.New("another version")

// Named returns the program with a signature's name, with its parameters bound.
func Named(programs []*Program, sig *pb.Algorithm) (*Program, error) {
	at := slices.IndexFunc(programs, func(p *Program) bool { return p.Name == sig.GetName() })
	if at < 0 {
		return nil, fmt.Errorf("this program does not have the algorithm %q", sig.GetName())
	}
	p := programs[at]
	if sig.GetGivenLeader() && p.Given != nil {
		p = p.Given
	}
	if sig.GetExpandedStart() && p.Expanded != nil {
		p = p.Expanded
	}
	if sig.GetOperations() {
		var err error
		if p, err = p.AsOperations(); err != nil {
			return nil, err
		}
	}
	if len(sig.GetParameters()) == 0 {
		return p, nil
	}
	var specs []string
	for _, d := range sig.GetParameters() {
		specs = append(specs, d.Name+"="+d.Value)
	}
	bound, err := p.Bind(specs...)
	if err != nil {
		return nil, fmt.Errorf("this program has %w of %q: %w", ErrOtherVersion, p.Name, err)
	}
	return bound, nil
}

// Find returns the program that a signature describes.
func Find(programs []*Program, sig *pb.Algorithm) (*Program, error) {
	p, err := Named(programs, sig)
	if err == nil && !p.SameLayouts(sig) {
		return nil, fmt.Errorf("the algorithm %q of this program has other memories, so it is %w", p.Name, ErrOtherVersion)
	}
	return p, err
}

// Described returns a program that has only a signature's name and layouts. It
// can name values and follow recorded effects, but its actions do nothing.
func Described(sig *pb.Algorithm) (*Program, error) {
	p := &Program{
		Name: sig.GetName(), given: sig.GetGivenLeader(), expanded: sig.GetExpandedStart(), inOperations: sig.GetOperations(),
		General: true, ExpandedStart: true, Objects: AcceptsObjects,
		Act: func(*Frame, Offsets) {}, State: func([]byte) string { return "particle" },
	}
	if err := p.Memory.read(sig.GetMemory()); err != nil {
		return nil, err
	}
	return p, p.Slot.read(sig.GetSlot())
}

func (l *Layout) read(in *pb.Layout) error {
	if l.Size = int(in.GetSize()); l.Size > maxTransformed {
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
