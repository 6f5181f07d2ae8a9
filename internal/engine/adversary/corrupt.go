package adversary

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"reflect"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

var corruptKind = Kind{
	Name: "corrupt", Summary: "overwrite local memories (section 5); such a run may never end, so give --max-actions",
	Engines: allEngines,
	Params: []Param{
		{"rate", "0.001", "the probability of a fault in a particle after each of its actions"},
		{"scope", "field", "field (one, chosen at random) or memory (all fields)"},
	},
	add: func(s *Set, env Env, a *args) {
		rate, scope, fields := a.number("rate", 0, 1), a.values["scope"], env.Program.Memory.Fields
		if scope != "field" && scope != "memory" {
			a.fail("scope=%s is not field or memory", scope)
		}
		if len(fields) == 0 {
			a.fail("%s has no local memory to overwrite", env.Program.Name)
		}
		earlier := s.Corrupt
		s.Corrupt = func(particle int32, clock uint64, memory []byte) bool {
			changed := earlier != nil && earlier(particle, clock, memory)
			word := action.Coins(env.Seed, particle, clock)
			if float64(word>>11)/(1<<53) >= rate {
				return changed
			}
			rng, hit := rand.New(rand.NewPCG(word, env.Seed)), fields
			if scope == "field" {
				hit = fields[rng.IntN(len(fields)):][:1]
			}
			for _, f := range hit {
				changed = overwrite(memory[f.Offset:][:f.Size], f, rng) || changed
			}
			return changed
		}
	},
}

// overwrite gives a field another value, and reports whether it found one.
func overwrite(field []byte, f action.Field, rng *rand.Rand) bool {
	var value [8]byte
	for range 64 { // a type may have just one name
		if binary.LittleEndian.PutUint64(value[:], anyValue(f, rng)); !bytes.Equal(field, value[:f.Size]) {
			copy(field, value[:])
			return true
		}
	}
	return false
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
