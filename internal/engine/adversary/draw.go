package adversary

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// Draw returns one to three adversaries for an engine, with random parameters,
// from among those that a correct algorithm must survive.
func Draw(engine string, r *rand.Rand) (specs []string) {
	var fit []*Kind
	for i := range kinds {
		if k := &kinds[i]; slices.Contains(k.Engines, engine) && !Harms(k.Name) {
			fit = append(fit, k)
		}
	}
	r.Shuffle(len(fit), func(i, j int) { fit[i], fit[j] = fit[j], fit[i] })
	for _, k := range fit[:min(len(fit), 1+r.IntN(3))] {
		if k.vary == nil {
			specs = append(specs, k.Name)
		} else {
			specs = append(specs, k.Name+":"+k.vary(r))
		}
	}
	return specs
}

// Name returns the adversary that a spec names.
func Name(spec string) string {
	name, _, _ := strings.Cut(spec, ":")
	return name
}

// Harms reports whether an adversary does what the model rules out, so that a
// correct algorithm may fail under it.
func Harms(spec string) bool { return Name(spec) == "corrupt" }

func oneOf(r *rand.Rand, values ...string) string { return values[r.IntN(len(values))] }
