package observer

import "github.com/amoebot-emu/amoebot/internal/model"

// rounds counts the paper's rounds from the order of actions alone, so that a
// run and its replay agree. A round is over once each particle has acted, or has
// had nothing to do at some moment of it.
type rounds struct {
	count   uint64
	open    bool    // the current round has had an action
	pending int     // particles that the current round still waits for
	marks   []uint8 // nil if rounds are not counted
	touched []int32 // particles that may have something to do in the next round
}

const (
	isPending = 1 << iota
	isTouched
)

func (r *rounds) start(w *model.World) {
	r.marks = make([]uint8, w.N())
	for i := range w.N() {
		r.touched = append(r.touched, int32(i))
	}
	r.next(w)
}

func (r *rounds) next(w *model.World) {
	for _, i := range r.touched {
		if r.marks[i] = 0; w.Try(int(i)) != nil {
			r.marks[i] = isPending
			r.pending++
		}
	}
	r.touched, r.open = r.touched[:0], false
}

func (r *rounds) acted() {
	if !r.open && r.marks != nil {
		r.open = true
		r.count++
	}
}

// after follows a change to the views of the touched particles.
func (r *rounds) after(w *model.World, acted int, touched []int32) {
	if r.marks == nil {
		return
	}
	for _, i := range touched {
		mark := r.marks[i]
		if mark&isTouched == 0 {
			r.touched = append(r.touched, i)
		}
		if mark&isPending != 0 && (int(i) == acted || w.Try(int(i)) == nil) {
			mark &^= isPending
			r.pending--
		}
		r.marks[i] = mark | isTouched
	}
	if r.pending == 0 {
		r.next(w)
	}
}
