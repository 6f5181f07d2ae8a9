package adversary

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// Draw returns adversaries for an engine, with random parameters, from among those
// that a correct algorithm must survive. Relaxed runs cannot be steered.
func Draw(engine string, relaxed bool, r *rand.Rand) []string {
	overActivations := func(k *Kind) bool { return k.steers }
	if engine == "model" {
		return drawSome(r, 1, 3, overActivations)
	}
	specs := drawSome(r, 0, 3, func(k *Kind) bool { return !k.steers && k.Name != clocksKind.Name && !Harms(k.Name) })
	// Only particles that act at the same time test the bond protocol, so most runs are not steered.
	if !relaxed && r.IntN(4) == 0 {
		return append(drawSome(r, 1, 3, overActivations), specs...)
	}
	return append(specs, clocksKind.draw(r))
}

// drawSome returns from least to most of the kinds that fit.
func drawSome(r *rand.Rand, least, most int, fits func(*Kind) bool) (specs []string) {
	var fit []*Kind
	for i := range kinds {
		if fits(&kinds[i]) {
			fit = append(fit, &kinds[i])
		}
	}
	r.Shuffle(len(fit), func(i, j int) { fit[i], fit[j] = fit[j], fit[i] })
	for _, k := range fit[:least+r.IntN(most-least+1)] {
		specs = append(specs, k.draw(r))
	}
	return specs
}

func (k *Kind) draw(r *rand.Rand) string {
	if k.vary == nil {
		return k.Name
	}
	return k.Name + ":" + k.vary(r)
}

// Steers reports whether an adversary is one over activations.
func Steers(spec string) bool {
	return slices.ContainsFunc(kinds, func(k Kind) bool { return k.steers && k.Name == Name(spec) })
}

// Name returns the adversary that a spec names.
func Name(spec string) string {
	name, _, _ := strings.Cut(spec, ":")
	return name
}

// Harms reports whether an adversary does what the model rules out, so that a
// correct algorithm may fail under it.
func Harms(spec string) bool { return Name(spec) == corruptKind.Name || Name(spec) == crashKind.Name }

func oneOf(r *rand.Rand, values ...string) string { return values[r.IntN(len(values))] }
