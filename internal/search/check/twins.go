package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// A particle that remembers a port has other memories under another rotation, but often
// does just the same to its neighbours. That rotation is then a twin, and needs no search.
//
// Whenever particle i under rotation r acts on a new view, it also acts under each twin t,
// with the memory m(t) that stands there for its own. At first every rotation is a twin, and
// m(t) is the memory of the start. t stays a twin as long as every outcome passes its checks
// and is the same as under r but for the new memory, and no memory comes to have two m(t).
//
// Take a search that has ended, and give any particles any of their remaining twins. Replacing
// their memories by m(t) maps its root to the root under those rotations. It maps each state's
// choices to all those of its image, outcome by outcome, since an action reads no memory but its
// own, and each view has been tried under each twin. So both systems have the same runs with the
// same chances, the same particles idle on the way, and therefore the same stalls and livelocks.
// Their checks agree too: leaders, candidates and halts are compared, an invariant that reads only
// the acting particle has been asked under t, and any other claim that reads a memory or a port
// ends all twins; a lasting one is taken with all that it has ever read. So do a movement, a
// failure and an Init, of which this argument says nothing.
type twins struct {
	// of has, by particle and rotation, the twins that remain.
	of [][6][]twin
	// ended means that there are none, now and in the rest of the case.
	ended bool
	size  uint64
	other activation
}

type twin struct {
	rotation topology.Dir
	memories map[string]string // m(t), with the record of the election
}

// note ends all twins if a claim that has read this could tell one from its rotation.
func (t *twins) note(read reading) {
	t.ended = t.ended || read&aPort != 0 || read&aMemory != 0 && !read.local()
}

// beginTwins comes before a search, whose world is in its root.
func (s *search) beginTwins() {
	t := &s.twins
	if t.of == nil {
		t.of = make([][6][]twin, s.n)
	}
	for i := 0; i < s.n && !t.ended; i++ {
		if list := &t.of[i][s.rotations[i]]; *list == nil {
			_, memory, _ := s.split(s.loaded[i])
			for turn := 1; turn < 6; turn++ {
				*list = append(*list, twin{s.rotations[i].Turn(turn), map[string]string{memory: memory}})
			}
		}
	}
}

// split returns a snapshot in three pieces, of which no neighbour sees the middle one.
func (s *search) split(k uint32) (before, memory, after string) {
	snapshot := s.parts.content(k)
	from, to := s.world.Private(snapshot)
	text := s.parts.strings[k]
	return text[:from], text[from:to], text[to:len(snapshot)]
}

// compareTwins drops those of particle i that do not do as it has done in a.
func (s *search) compareTwins(a *activation, state []uint32, i int) {
	t := &s.twins
	if t.ended = t.ended || a.moves || a.failed != nil; t.ended {
		return
	}
	list := &t.of[i][s.rotations[i]]
	if len(*list) > 0 {
		*list = slices.DeleteFunc(*list, func(tw twin) bool { return !s.mirrors(tw, a, state, i) })
		s.turn(i, s.rotations[i])
	}
}

func (s *search) mirrors(t twin, a *activation, state []uint32, i int) bool {
	before, memory, after := s.split(state[i])
	image := slices.Clone(state)
	image[i] = s.part(i, []byte(before+t.memories[memory]+after))
	s.load(image)
	s.turn(i, t.rotation)
	b := &s.twins.other
	b.reset()
	s.activate(b, image, i)
	if b.failed != nil || b.moves || len(b.results) != len(a.results) {
		return false
	}
	for k, r := range a.results {
		if other := b.results[k]; other.label != r.label || other.candidates != r.candidates || !s.corresponds(t, a.state(k), b.state(k), i) {
			return false
		}
	}
	return true
}

// corresponds reports whether two states differ only in particle i's memory, as t has it or may now take it.
func (s *search) corresponds(t twin, state, image []uint32, i int) bool {
	before, memory, after := s.split(state[i])
	imageBefore, imageMemory, imageAfter := s.split(image[i])
	if _, known := t.memories[memory]; !known {
		t.memories[memory] = imageMemory
		s.twins.size += 64
	}
	return t.memories[memory] == imageMemory && before == imageBefore && after == imageAfter &&
		slices.Equal(state[:i], image[:i]) && slices.Equal(state[i+1:], image[i+1:])
}

// alike calls cover with each choice of rotations from first on and before end for which the search under r stands, r included.
func (t *twins) alike(r, first, end rotations, cover func(rotations)) {
	if t.ended {
		cover(r)
		return
	}
	var choose func(i int, chosen rotations)
	choose = func(i int, chosen rotations) { // the digits from i on are chosen
		switch {
		case chosen >= end || chosen+choices(i) <= first:
		case i == 0:
			cover(chosen)
		default:
			choose(i-1, chosen+rotations(r.of(i-1))*choices(i-1))
			for _, tw := range t.of[i-1][r.of(i-1)] {
				choose(i-1, chosen+rotations(tw.rotation)*choices(i-1))
			}
		}
	}
	choose(len(t.of), 0)
}
