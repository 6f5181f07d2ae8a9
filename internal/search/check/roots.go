package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// A search begins with every state that Init can make: each way for its draws to
// fall in each particle, combined with each in every other.

// Root is one of those states.
type Root struct {
	Snapshots [][]byte
	Totals    []int64
}

func (r *Root) load(w *model.World) {
	for i := 0; r != nil && i < w.N(); i++ {
		w.Load(i, r.Snapshots[i])
		copy(w.Counts, r.Totals)
	}
}

// root returns state v, which is one; nil if there is only the world as it was given.
func (s *search) root(v uint32) *Root {
	if !s.initialises {
		return nil
	}
	r := &Root{Totals: s.totalsIn(s.state(v), nil)}
	for _, k := range s.state(v)[:s.n] {
		r.Snapshots = append(r.Snapshots, slices.Clone(s.parts.content(k)))
	}
	return r
}

// birth is one outcome of a particle's Init.
type birth struct {
	snapshot uint32
	counts   []int64
}

func (s *search) addRoots(b bounds) Outcome {
	if !s.initialises {
		s.states.add(s.loaded)
		return Outcome{}
	}
	all := make([][]birth, s.n)
	for i := range all {
		var err error
		if all[i], err = s.births(i); err != nil {
			return failing(&Failure{Bare: &pb.Violation{Check: "algorithm", Message: err.Error(), Particles: []int32{int32(i)}}})
		}
	}
	state, totals := slices.Clone(s.loaded), make([]int64, len(s.world.Counts))
	for digits, carry := make([]int, s.n), false; !carry; {
		if s.count()%batch == 0 {
			if limit := s.exceeds(b); limit != "" {
				return Outcome{Limit: limit}
			}
		}
		clear(totals)
		for i, digit := range digits {
			state[i] = all[i][digit].snapshot
			for k, amount := range all[i][digit].counts {
				totals[k] += amount
			}
		}
		if len(totals) > 0 {
			state[s.n] = s.saveTotals(totals)
		}
		s.states.add(state)
		carry = true
		for i := 0; carry && i < len(digits); i++ {
			digits[i] = (digits[i] + 1) % len(all[i])
			carry = digits[i] == 0
		}
	}
	return Outcome{}
}

// births returns the different outcomes of particle i's Init, and leaves the world as it was.
func (s *search) births(i int) (list []birth, err error) {
	type outcome struct{ snapshot, totals uint32 }
	w, blank, seen := s.world, slices.Clone(s.parts.content(s.loaded[i])), map[outcome]bool{}
	defer clear(w.Counts)
	defer w.Load(i, blank)
	rotations := []topology.Dir{s.rotations[i]}
	if s.turning { // its slots depend on how it was turned when it began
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
			o := outcome{snapshot: s.save(i)}
			if s.withTotals {
				o.totals = s.saveTotals(f.Counted)
			}
			if !seen[o] {
				seen[o], list = true, append(list, birth{o.snapshot, slices.Clone(f.Counted)})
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
