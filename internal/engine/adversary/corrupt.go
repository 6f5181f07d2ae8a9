package adversary

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// unlimited is the value of a parameter that sets no bound.
const unlimited = "none"

var corruptKind = Kind{
	Name: "corrupt", Summary: "overwrite local memories and slots (section 5); such a run may never end, so give --max-actions",
	Engines: allEngines,
	Params: []Param{
		{"rate", "0.001", "the probability of a fault in a particle after each of its actions"},
		{"scope", "field", "field (one of the memory, at random), memory (all its fields), slot (its own on one bond), slots (on all its bonds) or all"},
		{"from", unlimited, "the first round with faults"},
		{"until", unlimited, "the last round with faults"},
		{"count", unlimited, "the most faults; like from and until, it steers a run on sim or nats"},
	},
	add: addCorrupt,
}

// damage says how many fields of the memory a fault overwrites, and how many whole slots.
type damage struct{ fields, slots int }

const every = math.MaxInt

var scopes = map[string]damage{"field": {1, 0}, "memory": {every, 0}, "slot": {0, 1}, "slots": {0, every}, "all": {every, every}}

func addCorrupt(s *Set, env Env, a *args) {
	rate, p := a.number("rate", 0, 1), env.Program
	scope, known := scopes[a.values["scope"]]
	switch {
	case !known:
		a.fail("scope=%s is not field, memory, slot, slots or all", a.values["scope"])
	case scope.fields > 0 && len(p.OwnFields()) > 0, scope.slots > 0 && len(p.Slot.Fields) > 0:
	case scope.slots == 0 && len(p.Slot.Fields) > 0:
		a.fail("%s has no local memory to overwrite; try scope=slots", p.Name)
	case scope.slots == 0:
		a.fail("%s has no local memory to overwrite", p.Name)
	default:
		a.fail("%s has no slots to overwrite", p.Name)
	}
	bound := func(key string, byDefault uint64) uint64 {
		if a.values[key] == unlimited {
			return byDefault
		}
		s.Timed = true
		return uint64(a.integer(key, 1, maxBound))
	}
	from, until, left := bound("from", 0), bound("until", math.MaxUint64), bound("count", math.MaxUint64)
	if from > until {
		a.fail("from=%d is after until=%d", from, until)
	}
	s.spent = append(s.spent, func(round uint64) bool { return round > until || left == 0 })
	earlier := s.Corrupt
	s.Corrupt = func(particle int32, clock, round uint64) (blow action.Blow) {
		if earlier != nil {
			blow = earlier(particle, clock, round)
		}
		word := action.Coins(env.Seed, particle, clock)
		if float64(word>>11)/(1<<53) >= rate || round < from || round > until || left == 0 {
			return blow
		}
		if left != math.MaxUint64 { // only the one goroutine that steers gets here
			left--
		}
		return scope.after(blow, p, word, env.Seed)
	}
}

// Spent reports whether Corrupt strikes no more from this round on.
func (s *Set) Spent(round uint64) bool {
	return !slices.ContainsFunc(s.spent, func(spent func(uint64) bool) bool { return !spent(round) })
}

// after returns a blow that does this damage, after that of an earlier one if there is any.
func (d damage) after(earlier action.Blow, p *action.Program, word, seed uint64) action.Blow {
	return func(memory []byte, slots [][]byte) {
		if earlier != nil {
			earlier(memory, slots)
		}
		rng := rand.New(rand.NewPCG(word, seed))
		for _, f := range some(p.OwnFields(), d.fields, rng) {
			overwrite(memory, f, rng)
		}
		for _, slot := range some(slots, d.slots, rng) {
			for _, f := range p.Slot.Fields {
				overwrite(slot, f, rng)
			}
		}
	}
}

// some returns none of the items, a random one, or every one.
func some[T any](items []T, count int, rng *rand.Rand) []T {
	if count == 1 && len(items) > 0 {
		return items[rng.IntN(len(items)):][:1]
	}
	return items[:min(count, len(items))]
}

// overwrite gives a field of b another value, if it has one.
func overwrite(b []byte, f action.Field, rng *rand.Rand) {
	var value [8]byte
	field := b[f.Offset:][:f.Size]
	for range 64 { // a type may have just one name
		if binary.LittleEndian.PutUint64(value[:], anyValue(f, rng)); !bytes.Equal(field, value[:f.Size]) {
			copy(field, value[:])
			return
		}
	}
}

// anyValue returns the bits of a value that the field's type can hold: a named
// one if it has names, and never a NaN, which would not equal itself.
func anyValue(f action.Field, rng *rand.Rand) uint64 {
	for len(f.Names) > 0 { // the last name is never empty
		if v := rng.IntN(len(f.Names)); f.Names[v] != "" {
			return uint64(v)
		}
	}
	// Every width is as likely as any other, so that small values, which an
	// algorithm may mistake for its own, are common.
	v := rng.Uint64() >> (63 - rng.IntN(8*f.Size))
	switch {
	case f.Kind == reflect.Bool:
		return v & 1
	case f.Kind == reflect.Float32:
		return uint64(math.Float32bits(float32(rng.NormFloat64() * float64(v))))
	case f.Kind == reflect.Float64:
		return math.Float64bits(rng.NormFloat64() * float64(v))
	case f.Kind <= reflect.Int64 && rng.IntN(2) == 0:
		return -v
	}
	return v
}
