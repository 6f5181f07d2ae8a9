package actor_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

var errIllegalPlan = errors.New("the plans break a rule of the model")

// past is what a run has done that its world no longer shows.
type past struct {
	saw   [maxParticles]string // what each action of each particle read
	order string               // who acted, if the trial compares orders
}

// after returns p with the action that particle i has just committed in w.
func (t *trial) after(p past, w *model.World, i int) past {
	m := action.Decode[memory](w.Memory(i), 0)
	p.saw[i] += fmt.Sprint(m.Saw[:m.Reads])
	if t.orders {
		p.order += t.names[i] + " "
	}
	return p
}

// outcome describes a world in full, with its past.
func (t *trial) outcome(p past, w *model.World) string {
	var text strings.Builder
	for i, name := range t.names {
		slots := make([]byte, 0, action.Ports)
		for port := range uint8(action.Ports) {
			slots = append(slots, w.Slot(i, port)...)
		}
		fmt.Fprintf(&text, "%s on %v, halted %t, slots %x, saw %s\n", name, w.Place(i), w.Self(i).Halted, slots, p.saw[i])
	}
	return text.String() + p.order
}

// copyOf returns a world that can be changed without changing w.
func copyOf(w *model.World) *model.World {
	c, err := model.Restore(w.Program, w.Configuration())
	if err != nil {
		panic(err)
	}
	return c
}

// modelOutcomes returns, sorted, every way in which the sequential model can come to
// rest. It uses no actor, coordinator or observer.
func (t *trial) modelOutcomes() (outcomes []string, err error) {
	seen := map[string]bool{}
	var visit func(p past, w *model.World)
	visit = func(p past, w *model.World) {
		outcome, atRest := t.outcome(p, w), true
		if seen[outcome] {
			return
		}
		seen[outcome] = true
		for i := range w.N() {
			if !w.Enabled(i) || err != nil {
				continue
			}
			atRest = false
			next := copyOf(w)
			if err = act(next, i); err == nil {
				visit(t.after(p, next, i), next)
			}
		}
		if atRest {
			outcomes = append(outcomes, outcome)
		}
	}
	visit(past{}, t.start)
	slices.Sort(outcomes)
	return outcomes, err
}

func act(w *model.World, i int) error {
	w.Try(i)
	step := w.Prepare(i)
	if _, failure := step.Failure(); failure != "" {
		return fmt.Errorf("%w: %s", errIllegalPlan, failure)
	}
	if w.Commit(step); step.Disconnected {
		return fmt.Errorf("%w: particle %d disconnects the system", errIllegalPlan, i)
	}
	return nil
}
