package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// ErrChanged is the cause of each error for a program that has a trace's algorithm in another version.
var ErrChanged = errors.New(action.Changed)

func find(programs []*action.Program, h *Header) (*action.Program, error) {
	p, err := action.Find(programs, h.Algorithm)
	if errors.Is(err, action.ErrOtherVersion) {
		return nil, fmt.Errorf("%w: %w", ErrChanged, err)
	}
	return p, err
}

// Differs returns an ErrChanged unless the algorithm, in w, takes an action of the
// trace as recorded. The actions of a relaxed run need not be the algorithm's.
func Differs(h *Header, w *model.World, a *pb.Action, number uint64) error {
	if h.Relaxed {
		return nil
	}
	if i := int(a.Particle); w.TryWith(i, action.LuckOf(a.Effect)) != nil && w.Prepare(i).Matches(a) {
		return nil
	}
	return fmt.Errorf("%w: it no longer takes action %d as recorded", ErrChanged, number)
}

// CheckInit fails the named check unless the algorithm could begin as a trace does, whose start is o's world.
func CheckInit(o *observer.Observer, check string) {
	if i, found := o.World.NotFromInit(); found {
		o.Fail(check, []int{i}, "%s: its Init no longer gives particle %d the recorded start", action.Changed, i)
	}
}

// lookAhead is how many events Narrator tries. That takes about a tenth of a second.
const lookAhead = 150_000

// Narrator opens a trace for those who tell it in the algorithm's words, which must
// not be those of another version. It returns the algorithm if that is among the
// programs and takes the first actions as recorded, and else nil and the reason.
func Narrator(in io.Reader, programs []*action.Program) (r *Reader, p *action.Program, reason, err error) {
	var seen bytes.Buffer
	if r, err = NewReader(io.TeeReader(in, &seen)); err != nil {
		return nil, nil, nil, err
	}
	if p, reason = find(programs, r.Header); reason == nil {
		reason = firstDifference(r, p)
	}
	if reason != nil {
		p = nil
	}
	r, err = NewReader(io.MultiReader(&seen, in))
	return r, p, reason, err
}

// firstDifference leaves any fault of the file to be found in the real reading.
func firstDifference(r *Reader, p *action.Program) error {
	w, err := model.Restore(p, r.Header.Configuration)
	for err == nil && !r.Header.Relaxed && r.Counts.Events < lookAhead {
		var e *pb.Event
		switch e, err = r.Next(); {
		case err != nil:
		case e.Action != nil && !Failed(e.Action):
			if changed := Differs(r.Header, w, e.Action, r.Counts.Actions); changed != nil {
				return changed
			}
			w.Commit(w.Prepare(int(e.Action.Particle)))
		case action.Changes(e.Fault):
			w.Suffer(e.Fault)
		}
	}
	return nil
}
