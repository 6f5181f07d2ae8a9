package witness

import (
	"bytes"
	"fmt"
	"math/bits"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// A long story keeps its last actions, and the first particles of its start.
const maxTold, maxIntroduced = 50, 12

var compass = [6]string{"east", "north-east", "north-west", "west", "south-west", "south-east"}

// Story tells the run in the algorithm's own words, a line for each string.
func (w *Witness) Story() []string {
	world := w.World()
	lines := introduce(world)
	o := observer.New(world, observer.Options{NoRounds: true, RecordedCoins: true, Relaxed: w.Relaxed})
	skipped := max(len(w.Events)-maxTold, 0)
	if skipped > 0 {
		lines = append(lines, fmt.Sprintf("     … %d steps, then:", skipped))
	}
	var loopFrom topology.Node
	reads := openReads{}
	for k, e := range w.Events {
		if w.Loop > 0 && k == len(w.Events)-w.Loop {
			loopFrom = world.Place(0).Head
			lines = append(lines, "From here the scheduler can go round for ever:")
		}
		if k < skipped {
			o.Event(e)
			reads.follow(o, e, lines, untold)
			continue
		}
		number := "    "
		if e.Action != nil {
			number = fmt.Sprintf("%3d.", o.Actions+1)
		}
		i, notes := tell(o, e)
		notes = append(notes, reads.follow(o, e, lines, len(lines))...)
		label := fmt.Sprintf("%s particle %d: ", number, i)
		for _, note := range notes {
			lines, label = append(lines, label+note), strings.Repeat(" ", len(label))
		}
	}
	if at := world.Place(0).Head; w.Loop > 0 && at != loopFrom {
		shift := topology.Node{X: at.X - loopFrom.X, Y: at.Y - loopFrom.Y}
		lines = append(lines, fmt.Sprintf("The system is as it was before action %d, but shifted by %v.", len(w.Events)-w.Loop+1, shift))
	} else if w.Loop > 0 {
		lines = append(lines, fmt.Sprintf("The system is back where it was before action %d.", len(w.Events)-w.Loop+1))
	}
	if w.Relaxed && w.Violation.Check == "all-halted" {
		for i := range world.N() {
			if world.Try(i) != nil {
				lines = append(lines, fmt.Sprintf("Particle %d would act on the model, but is left with a STALE COPY.", i))
				break
			}
		}
	}
	return append(lines, fmt.Sprintf("%s: %s", w.Violation.Check, w.Violation.Message))
}

func introduce(world *model.World) (lines []string) {
	for i := range min(world.N(), maxIntroduced) {
		line := fmt.Sprintf("Particle %d", i)
		if world.Graph() {
			line += " has"
			for port := range uint8(6) {
				if j, _, bonded := world.Neighbour(i, port); bonded {
					line += fmt.Sprintf(" particle %d on port %d,", j, port)
				}
			}
			line = strings.Replace(strings.TrimSuffix(line, ",")+".", "has.", "is alone.", 1)
		} else {
			line += fmt.Sprintf(" starts on %s, with port 0 to the %s.", where(world.Place(i)), compass[world.Direction(i, 0)])
		}
		if world.Self(i).Leader {
			line += " It leads."
		}
		if roles := world.Scene().Roles; roles != nil && roles[i] != "" && roles[i] != topology.RoleLeader {
			line += " Its role is " + roles[i] + "."
		}
		lines = append(lines, line+initialState(world, i))
	}
	if more := world.N() - maxIntroduced; more > 0 {
		lines = append(lines, fmt.Sprintf("There are %d more.", more))
	}
	if objects := world.Scene().Objects; len(objects) > maxIntroduced {
		lines = append(lines, fmt.Sprintf("There are %d objects, from %v to %v.", len(objects), objects[0], objects[len(objects)-1]))
	} else if len(objects) > 0 {
		lines = append(lines, "There are objects on "+strings.Trim(fmt.Sprint(objects), "[]")+".")
	}
	return lines
}

// initialState says what Init has given particle i.
func initialState(world *model.World, i int) (text string) {
	p := world.Program
	if !action.IsZero(world.Memory(i)) {
		text += " Its memory is " + p.Memory.Format(world.Memory(i)) + "."
	}
	for port := range uint8(action.Ports) {
		if _, _, bonded := world.Neighbour(i, port); bonded && !action.IsZero(world.Slot(i, port)) {
			text += fmt.Sprintf(" Its slot %d is %s.", port, p.Slot.Format(world.Slot(i, port)))
		}
	}
	return text
}

func where(at topology.Place) string {
	if at.Expanded() {
		return fmt.Sprintf("%v with its tail on %v", at.Head, at.Tail)
	}
	return at.Head.String()
}

// tell plays one event, and says whose it is and what happens.
func tell(o *observer.Observer, e *pb.Event) (i int, notes []string) {
	world, a := o.World, e.Action
	if a == nil {
		o.Event(e)
		return int(e.Fault.Particle), tellFault(world.Program, e.Fault)
	}
	i = int(a.Particle)
	state, place := world.State(i), world.Place(i)
	notes = world.Narrate(i, action.LuckOf(a.Effect))
	if world.Repeats(i, a.Effect) == nil {
		notes = []string{"ON A STALE COPY: " + describe(world, i, a.Effect)}
	} else if len(notes) == 0 || a.Effect.Failure != "" {
		notes = append(notes, describe(world, i, a.Effect))
	}
	if a.PassiveEffect != nil && world.Program.Midway(world.Memory(int(a.Passive))) {
		notes = append(notes, fmt.Sprintf("particle %d DROPS its action in progress", a.Passive))
	}
	o.Event(e)
	var changes []string
	if now := world.State(i); now != state {
		changes = append(changes, "now "+now)
	}
	if now := world.Place(i); now != place {
		changes = append(changes, "now on "+where(now))
	}
	if a.PassiveEffect != nil {
		changes = append(changes, fmt.Sprintf("particle %d on %s", a.Passive, where(world.Place(int(a.Passive)))))
	}
	if len(changes) > 0 {
		notes[len(notes)-1] += " [" + strings.Join(changes, "; ") + "]"
	}
	return i, notes
}

func tellFault(p *action.Program, f *pb.Fault) (notes []string) {
	if !action.Overwrites(f) {
		return []string{"CRASHES, and never acts again"}
	}
	if len(f.Memory) > 0 {
		notes = append(notes, "a fault overwrites its memory with "+p.Memory.Format(f.Memory))
	}
	for _, s := range f.Slots {
		notes = append(notes, fmt.Sprintf("a fault overwrites its slot %d with %s", s.Port, p.Slot.Format(s.Value)))
	}
	return notes
}

// describe names the fields that an action is about to change, where the algorithm has no words for it.
func describe(world *model.World, i int, e *pb.Effect) string {
	var parts []string
	compare := func(what string, l *action.Layout, before, after []byte) {
		var changes []string
		for _, f := range l.Fields {
			if !bytes.Equal(before[f.Offset:][:f.Size], after[f.Offset:][:f.Size]) {
				changes = append(changes, fmt.Sprintf("%s %v → %v", f.Name, f.Value(before), f.Value(after)))
			}
		}
		if len(changes) > 0 {
			parts = append(parts, what+": "+strings.Join(changes, ", "))
		}
	}
	p := world.Program
	if len(e.Memory) > 0 {
		compare("memory", &p.Memory, world.Memory(i), e.Memory)
	}
	for written, rest := e.Written, e.Slots; written != 0; written, rest = written&(written-1), rest[p.Slot.Size:] {
		bit := bits.TrailingZeros32(written)
		port := uint8(bit % action.Ports)
		if j, facing, bonded := world.Neighbour(i, port); bit >= action.Ports && bonded {
			compare(fmt.Sprintf("slot %d of particle %d", facing, j), &p.Slot, world.Slot(j, facing), rest)
		} else if bit < action.Ports && e.Move == nil { // a movement renames them all
			compare(fmt.Sprintf("slot %d", port), &p.Slot, world.Slot(i, port), rest)
		}
	}
	others := &pb.Effect{Move: e.Move, Flips: e.Flips, Coins: e.Coins, Draws: e.Draws, Counts: e.Counts, Lead: e.Lead, Halt: e.Halt, Failure: e.Failure}
	if len(parts) == 0 || others.SizeVT() > 0 {
		parts = append(parts, p.Describe(others))
	}
	return strings.Join(parts, "; ")
}
