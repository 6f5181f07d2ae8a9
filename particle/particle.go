// Package particle is all that an algorithm sees: one particle's memory, ports,
// coins and movements, as in section 1.1 of the paper. There is no id,
// coordinate, clock or common compass.
//
// An algorithm is a set of [Rules] over two types: M, a particle's local memory,
// and S, the slot that it has on each port. The two slots that face each other
// across a bond are that bond's shared memory, which both ends may read and
// write. All start as zero values, unless Init sets them. [Define] turns rules into an [Algorithm]
// that runs unchanged on every engine.
package particle

import (
	"iter"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Port is one of a particle's ports. Ports 0 to 5 go clockwise round the head,
// which is a contracted particle's only node, from a direction that differs
// between particles. Ports 6 to 11 point the same ways from the tail.
type Port uint8

// Dir returns the port's local direction, 0 to 5.
func (p Port) Dir() int { return int(p % 6) }

// OnTail reports whether the port is on the tail.
func (p Port) OnTail() bool { return p >= 6 }

// Turn returns the port k steps clockwise on the same node; k may be negative.
func (p Port) Turn(k int) Port { return p - p%6 + Port((p.Dir()+k%6+6)%6) }

// Shape is what lies beyond a port.
type Shape uint8

// The shapes that a particle can tell apart.
const (
	Empty      Shape = iota // an empty node
	Contracted              // a contracted neighbour
	Head                    // an expanded neighbour's head
	Tail                    // an expanded neighbour's tail
	Own                     // the particle's own other node
	Absent                  // no such port: on the tail of a contracted particle, or unused in a graph
	Object                  // a node that is occupied and never acts; there is no bond with it
)

// Self is a particle without its surroundings. It is valid only during the call
// that receives it.
type Self[M, S comparable] struct {
	f  *action.Frame
	at action.Offsets
}

// Memory returns the local memory, to read and write.
func (p Self[M, S]) Memory() *M { return action.Memory[M](p.f, p.at.Memory) }

// Expanded reports whether the particle occupies two nodes.
func (p Self[M, S]) Expanded() bool { return p.f.Self.TailDir != action.NoTail }

// Ports yields the particle's ports in order: six if it is contracted, and the
// ten that lead away from it if it is expanded.
func (p Self[M, S]) Ports() iter.Seq[Port] {
	return func(yield func(Port) bool) {
		mask := uint(1<<6 - 1)
		if d := p.f.Self.TailDir; d != action.NoTail {
			mask = (1<<action.Ports - 1) &^ (1<<d | 1<<(6+action.Opposite(d)))
		}
		for port := Port(0); mask != 0; port, mask = port+1, mask>>1 {
			if mask&1 != 0 && !yield(port) {
				return
			}
		}
	}
}

// Mine returns the particle's own slot on port. The slot stays with the port
// when a bond ends, and goes with the node when the particle leaves it.
func (p Self[M, S]) Mine(port Port) S { return *action.At[S](p.f.Mine(uint8(port)), p.at.Slot) }

// SetMine writes the particle's own slot on port, bonded or not.
func (p Self[M, S]) SetMine(port Port, s S) {
	*action.At[S](p.f.WriteMine(uint8(port), action.SpanOf[S](p.at.Slot)), p.at.Slot) = s
}

// Leader reports whether this particle is the leader, elected or given.
func (p Self[M, S]) Leader() bool { return p.f.Self.Leader || p.f.Lead }

// Note says what the action does, in the manner of fmt.Printf, for the story of
// a failure and for traces. It changes nothing.
func (p Self[M, S]) Note(format string, args ...any) { p.f.Note(format, args...) }

// Count adds amount to one of [Rules].Counts. No particle can read the total, and
// an action that only counts has changed nothing, so it does not take place.
func (p Self[M, S]) Count(name string, amount int) { p.f.Count(name, amount) }

// Particle is an active particle with its surroundings. A movement takes effect
// when the action returns, so all methods speak of the time before it.
type Particle[M, S comparable] struct{ Self[M, S] }

// Beyond returns what lies beyond port.
func (p Particle[M, S]) Beyond(port Port) Shape { return Shape(p.f.Look(uint8(port))) }

// Bonded reports whether a neighbour lies beyond port.
func (p Particle[M, S]) Bonded(port Port) bool { return p.f.Bonded(uint8(port)) }

// Theirs returns the neighbour's slot that faces port, or zero without a bond.
func (p Particle[M, S]) Theirs(port Port) S { return *action.At[S](p.f.Theirs(uint8(port)), p.at.Slot) }

// SetTheirs writes the neighbour's slot that faces port, which must be bonded.
func (p Particle[M, S]) SetTheirs(port Port, s S) {
	*action.At[S](p.f.WriteTheirs(uint8(port), action.SpanOf[S](p.at.Slot)), p.at.Slot) = s
}

// Coin flips a fair coin.
func (p Particle[M, S]) Coin() bool { return p.f.Flip() }

// Choose draws one of the numbers 0 to k-1, each exactly as likely as the next.
func (p Particle[M, S]) Choose(k int) int { return p.f.Pick(k) }

// Chance returns true with exactly the given probability, from 0 to 1. Like
// Choose(1), a sure thing is no draw.
func (p Particle[M, S]) Chance(probability float64) bool { return p.f.Chance(probability) }

// Lead makes the particle the leader, for good.
func (p Particle[M, S]) Lead() { p.f.Lead = !p.f.Self.Leader }

// Halt makes this action the particle's last. Its slots stay in view.
func (p Particle[M, S]) Halt() { p.f.Halt = true }

// Expand moves a contracted particle's head into the empty node beyond port.
// Its old node becomes its tail.
func (p Particle[M, S]) Expand(port Port) { p.move(pb.Move_EXPAND, port) }

// Contract takes an expanded particle out of its tail.
func (p Particle[M, S]) Contract() { p.move(pb.Move_CONTRACT, 6) }

// Retreat takes an expanded particle out of its head, back into its tail.
func (p Particle[M, S]) Retreat() { p.move(pb.Move_CONTRACT, 0) }

// Push expands a contracted particle into the node beyond port, out of which an
// expanded neighbour contracts. The neighbour must not have halted. If it has
// crashed, the whole action has no effect, as with Pull.
func (p Particle[M, S]) Push(port Port) { p.move(pb.Move_PUSH, port) }

// Pull contracts an expanded particle out of the node that has port, into which
// the contracted neighbour there expands. The neighbour must not have halted.
func (p Particle[M, S]) Pull(port Port) { p.move(pb.Move_PULL, port) }

func (p Particle[M, S]) move(kind pb.Move_Kind, port Port) {
	p.f.Choose(action.Move{Kind: kind, Port: uint8(port)})
}

// Step describes the movement that a particle has just taken part in.
type Step struct {
	Handover bool // it was a push or a pull
	Passive  bool // the other particle chose it
	// Partner is, after a handover, the head port of the bond between the node
	// that changed hands and the node that its old occupant kept.
	Partner Port
}
