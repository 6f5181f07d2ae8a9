package action

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Effect writes the outcome into e, reusing its buffers.
func (f *Frame) Effect(e *pb.Effect) *pb.Effect {
	e.Memory, e.Slots = e.Memory[:0], e.Slots[:0]
	if f.MemoryChanged {
		e.Memory = append(e.Memory, f.Memory...)
	}
	for w := f.Written; w != 0; w &= w - 1 {
		e.Slots = append(e.Slots, f.Slot(bits.TrailingZeros32(w))...)
	}
	e.Written, e.Flips, e.Lead, e.Halt, e.Failure = f.Written, f.Flips, f.Lead, f.Halt, f.Failure
	e.Coins = f.usedCoins()
	e.Draws, e.Counts = appendValues(e.Draws[:0], f.Drawn), append(e.Counts[:0], f.Counted...)
	switch {
	case f.Move.Kind == pb.Move_NONE:
		e.Move = nil
	case e.Move == nil:
		e.Move = f.Move.Proto()
	default:
		e.Move.Kind, e.Move.Port = f.Move.Kind, uint32(f.Move.Port)
	}
	return e
}

func (f *Frame) usedCoins() uint64 { return f.Coins & (1<<min(f.Flips, 64) - 1) }

// FellAs reports whether the action has had the coins and draws of e.
func (f *Frame) FellAs(e *pb.Effect) bool {
	return f.Flips == e.Flips && f.usedCoins() == e.Coins && slices.EqualFunc(f.Drawn, e.Draws, func(d Draw, value uint64) bool { return d.Value == value })
}

// Matches reports whether the outcome is e. Any two failures match, since their
// texts name lines that an edit may move.
func (f *Frame) Matches(e *pb.Effect) bool {
	if f.Written != e.Written || f.Move != MoveOf(e.Move) || !f.FellAs(e) || !slices.Equal(f.Counted, e.Counts) ||
		f.Lead != e.Lead || f.Halt != e.Halt || (f.Failure == "") != (e.Failure == "") ||
		f.MemoryChanged != (len(e.Memory) > 0) || f.MemoryChanged && !bytes.Equal(f.Memory, e.Memory) {
		return false
	}
	rest := e.Slots
	for w := f.Written; w != 0; w &= w - 1 {
		var ok bool
		if rest, ok = bytes.CutPrefix(rest, f.Slot(bits.TrailingZeros32(w))); !ok {
			return false
		}
	}
	return len(rest) == 0
}

// Fits returns an error unless e has the sizes of p's memory and slots.
func (p *Program) Fits(e *pb.Effect) error {
	if e == nil || len(e.Memory) != 0 && len(e.Memory) != p.Memory.Size || e.Written >= 1<<(2*Ports) ||
		len(e.Slots) != bits.OnesCount32(e.Written)*p.Slot.Size {
		return errors.New("its record does not fit the algorithm's memory and slots")
	}
	if m := e.Move; m != nil && (m.Kind < pb.Move_EXPAND || m.Kind > pb.Move_PULL || m.Port >= Ports) {
		return errors.New("its record names no known movement")
	}
	return nil
}

// Load makes e the outcome without running the algorithm; e must fit. Writes to
// facing slots that are not there are dropped. A movement that the model does
// not allow is an error.
func (f *Frame) Load(e *pb.Effect) error {
	f.reset()
	if m := MoveOf(e.Move); m.Kind != pb.Move_NONE {
		if why := f.forbids(m); why != "" {
			return fmt.Errorf("it moves through port %d, but %s", m.Port, why)
		}
		f.Move = m
		clear(f.scratch)
	}
	f.MemoryChanged = copy(f.Memory, e.Memory) > 0
	rest := e.Slots
	for w := e.Written; w != 0; w &= w - 1 {
		bit := bits.TrailingZeros32(w)
		rest = rest[copy(f.Slot(bit), rest):]
		if bit < Ports || f.Links[bit-Ports].Shape.Bonded() {
			f.Written |= 1 << bit
		}
	}
	f.Flips, f.Coins, f.Lead, f.Halt, f.Failure = e.Flips, e.Coins, e.Lead, e.Halt, e.Failure
	for _, value := range e.Draws {
		f.Drawn = append(f.Drawn, Draw{Value: value})
	}
	f.Counted = append(f.Counted, e.Counts...)
	return nil
}

// DescribeAction puts both sides of a, which must fit, into words.
func (p *Program) DescribeAction(a *pb.Action) string {
	text := p.Describe(a.Effect)
	if a.PassiveEffect != nil {
		text += "; its partner: " + p.Describe(a.PassiveEffect)
	}
	return text
}

// Describe puts e, which must fit, into words.
func (p *Program) Describe(e *pb.Effect) string {
	var parts []string
	add := func(when bool, format string, args ...any) {
		if when {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	if len(e.Memory) > 0 {
		add(true, "memory %s", p.Memory.Format(e.Memory))
	}
	rest := e.Slots
	for w := e.Written; w != 0; w &= w - 1 {
		bit := bits.TrailingZeros32(w)
		add(true, "%s slot %d %s", [2]string{"own", "facing"}[bit/Ports], bit%Ports, p.Slot.Format(rest))
		rest = rest[p.Slot.Size:]
	}
	add(e.Move != nil, "%s through port %d", strings.ToLower(e.Move.GetKind().String()), e.Move.GetPort())
	add(e.Flips > 0, "coins %0*b", min(e.Flips, 64), e.Coins)
	add(len(e.Draws) > 0, "draws %v", e.Draws)
	for k, amount := range e.Counts[:min(len(e.Counts), len(p.Counts))] {
		add(amount != 0, "counts %d %s", amount, p.Counts[k])
	}
	add(e.Lead, "leads")
	add(e.Halt, "halts")
	add(e.Failure != "", "%s", e.Failure)
	add(len(parts) == 0, "nothing")
	return strings.Join(parts, ", ")
}
