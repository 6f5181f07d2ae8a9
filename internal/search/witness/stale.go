package witness

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// openReads are those that actions in progress have made, where actions are split into operations.
type openReads map[portOf]*read

type portOf struct {
	particle int
	port     uint8
}

type read struct {
	line  int    // of the story, or untold
	now   string // what is there
	stale bool
}

// untold is the line of an event that a long story leaves out.
const untold = -1

// follow comes after each event, which will be told from the given line on. It marks
// the line of each read that the event makes stale, and returns the same in words.
func (r openReads) follow(o *observer.Observer, e *pb.Event, lines []string, line int) (notes []string) {
	w, acted := o.World, -1
	if e.Action != nil {
		acted = int(e.Action.Particle)
	}
	inOrder := func(a, b portOf) int { return cmp.Or(a.particle-b.particle, int(a.port)-int(b.port)) }
	for _, at := range slices.SortedFunc(maps.Keys(r), inOrder) {
		if w.Program.PortsRead(w.Memory(at.particle))>>at.port&1 == 0 {
			delete(r, at)
			continue
		}
		known, now := r[at], beyond(w, at)
		if now != known.now && at.particle != acted && !known.stale {
			known.stale = true
			notes = append(notes, fmt.Sprintf("what particle %d has read on its port %d is now STALE", at.particle, at.port))
			if known.line != untold {
				lines[known.line] += fmt.Sprintf("  <- STALE from step %d on", o.Actions)
			}
		}
		known.now = now
	}
	for port := uint8(0); acted >= 0 && port < action.Ports; port++ {
		if at := (portOf{acted, port}); r[at] == nil && w.Program.PortsRead(w.Memory(acted))>>port&1 != 0 {
			r[at] = &read{line: line, now: beyond(w, at)}
		}
	}
	return notes
}

// beyond returns all that a read of a port would find.
func beyond(w *model.World, at portOf) string {
	j, facing, bonded := w.Neighbour(at.particle, at.port)
	if !bonded {
		return string(w.Slot(at.particle, at.port))
	}
	return fmt.Sprintf("%x %x %d", w.Slot(at.particle, at.port), w.Slot(j, facing), action.ShapeAt(facing, w.Self(j).TailDir))
}
