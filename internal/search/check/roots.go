package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// A search begins with every state that Init can make: each way for its draws to
// fall in each particle, combined with each in every other.

// root is one of those states.
type root struct {
	snapshots [][]byte
	totals    []int64
}

func (r *root) load(w *model.World) {
	for i := 0; r != nil && i < w.N(); i++ {
		w.Load(i, r.snapshots[i])
		copy(w.Counts, r.totals)
	}
}

// rootOf returns the state from which v was first reached; nil if there is only the world as it was given.
func (s *search) rootOf(v uint32) *root {
	if !s.initialises {
		return nil
	}
	for s.parents[v] != v {
		v = s.parents[v]
	}
	r := &root{totals: slices.Clone(s.totalsOf(v))}
	for _, k := range s.state(v) {
		r.snapshots = append(r.snapshots, s.snapshots[k])
	}
	return r
}

// birth is one outcome of a particle's Init.
type birth struct {
	snapshot uint32
	counts   []int64
}

func (s *search) addRoots(b bounds) outcome {
	w := s.world
	for i := range w.N() {
		s.loaded = append(s.loaded, s.number(w.Save(nil, i)))
	}
	if !s.initialises {
		s.add(s.loaded, w.Counts, 0)
		return outcome{}
	}
	all := make([][]birth, w.N())
	for i := range all {
		var err error
		if all[i], err = s.births(i); err != nil {
			return outcome{limit: Violation, bare: &pb.Violation{Check: "algorithm", Message: err.Error(), Particles: []int32{int32(i)}}}
		}
	}
	state, totals := make([]uint32, w.N()), make([]int64, len(w.Counts))
	for digits, carry := make([]int, w.N()), false; !carry; {
		if limit := s.exceeds(b); limit != "" {
			return outcome{limit: limit}
		}
		clear(totals)
		for i, digit := range digits {
			state[i] = all[i][digit].snapshot
			for k, amount := range all[i][digit].counts {
				totals[k] += amount
			}
		}
		s.add(state, totals, uint32(s.count()))
		carry = true
		for i := 0; carry && i < len(digits); i++ {
			digits[i] = (digits[i] + 1) % len(all[i])
			carry = digits[i] == 0
		}
	}
	return outcome{}
}

// births returns the different outcomes of particle i's Init, and leaves the particle as it was.
func (s *search) births(i int) (list []birth, err error) {
	w, blank, seen := s.world, s.snapshots[s.loaded[i]], map[uint32]bool{}
	defer w.Load(i, blank)
	rotations := []topology.Dir{w.Direction(i, 0)}
	if s.turning != nil { // its slots depend on how it was turned when it began
		rotations = []topology.Dir{0, 1, 2, 3, 4, 5}
	}
	for _, rotation := range rotations {
		w.Turn(i, rotation, blank)
		s.outcomes.Reset()
		for count, more := 0, true; more; count++ {
			w.Load(i, blank)
			f, err := w.Init(i, s.outcomes.Luck())
			if err != nil {
				return nil, err
			}
			if k := s.number(w.Save(nil, i)); !seen[k] {
				seen[k], list = true, append(list, birth{k, slices.Clone(f.Counted)})
			}
			more = s.outcomes.Next(f)
			if s.outcomes.Cut || more && count == maxOutcomes {
				s.cut = true
			}
			more = more && count < maxOutcomes
		}
	}
	return list, nil
}
