package observer

import "github.com/amoebot-emu/amoebot/internal/core/model"

// rounds counts the paper's rounds from the order of actions alone, so that a
// run and its replay agree. A round is over once each particle has acted, or has
// had nothing to do at some moment of it.
//
// Whether a particle has something to do changes only with its view, and asking
// costs as much as an action. So it is asked as late as possible: just before its
// view changes, or when the round has no other particle left to wait for.
type rounds struct {
	count   uint64
	open    bool    // the current round has had an action
	marks   []uint8 // nil if rounds are not counted
	waiting []int32 // holds those marked awaited; the last is known to be enabled
	touched []int32 // those marked touched
}

const (
	awaited = 1 << iota // it has not acted in this round, nor been found idle
	touched             // it has acted in this round, or its view has changed
	enabled             // it has something to do
	idle                // it has nothing to do
)

func (r *rounds) start(w *model.World) {
	r.marks = make([]uint8, w.N())
	for i := range w.N() {
		r.touched = append(r.touched, int32(i))
	}
	r.advance(w)
}

func (r *rounds) foundIdle(i int32) { r.marks[i] = r.marks[i]&^awaited | idle }

// awaits reports whether the round still waits for particle i.
func (r *rounds) awaits(w *model.World, i int32) bool {
	if r.marks[i]&(awaited|enabled) == awaited {
		r.ask(w, i)
	}
	return r.marks[i]&awaited != 0
}

func (r *rounds) ask(w *model.World, i int32) {
	if w.Enabled(int(i)) {
		r.marks[i] |= enabled
	} else {
		r.foundIdle(i)
	}
}

// act notes an action of particle i.
func (r *rounds) act(i int) {
	if r.marks == nil {
		return
	}
	if r.marks[i] &^= awaited; !r.open {
		r.open = true
		r.count++
	}
}

// change comes just before the views of these particles change.
func (r *rounds) change(w *model.World, particles []int32) {
	if r.marks == nil {
		return
	}
	for _, i := range particles {
		if r.marks[i]&(awaited|enabled) == awaited {
			r.ask(w, i)
		}
	}
	for _, i := range particles {
		if r.marks[i]&touched == 0 {
			r.touched = append(r.touched, i)
		}
		r.marks[i] = r.marks[i]&awaited | touched
	}
}

// advance comes after the change, and begins the next round if this one is over.
func (r *rounds) advance(w *model.World) {
	for r.marks != nil {
		for last := len(r.waiting) - 1; last >= 0; last-- {
			if r.awaits(w, r.waiting[last]) {
				return
			}
			r.waiting = r.waiting[:last]
		}
		if r.open = false; len(r.touched) == 0 {
			return
		}
		for _, i := range r.touched {
			if r.marks[i] &^= touched; r.marks[i]&idle == 0 {
				r.marks[i] |= awaited
			}
		}
		r.waiting, r.touched = r.touched, r.waiting
	}
}
