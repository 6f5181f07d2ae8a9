package compression

import "github.com/amoebot-emu/amoebot/particle"

func act(p self) {
	*p.Memory() = memory{}
	if p.Expanded() {
		decide(p)
	} else {
		propose(p)
	}
}

// propose tries one of the six directions.
func propose(p self) {
	way := particle.Port(p.Choose(6))
	if p.Beyond(way) == particle.Empty && !besideExpanded(p) {
		p.Note("expands")
		p.Memory().Last = expanded
		p.Expand(way)
	}
}

// decide completes a step, or takes it back.
func decide(p self) {
	r := ringOf(p)
	gain := r.besideHead() - r.besideTail() // the paper's e' - e
	if !besideExpanded(p) && r.allowsStep() && p.Chance(acceptance(lambda.Of(p), gain)) {
		step(p)
		return
	}
	p.Note("retreats")
	p.Retreat()
}

func step(p self) {
	p.Note("contracts into its head")
	*p.Memory() = memory{Last: stepped, From: toTail(p)}
	p.Contract()
}

// acceptance is the Metropolis filter, min(1, lambda^gain).
func acceptance(lambda float64, gain int) float64 {
	power := 1.0
	for range max(gain, -gain) {
		power *= lambda
	}
	if gain < 0 {
		power = 1 / power
	}
	return min(1, power)
}

func besideExpanded(p self) bool {
	for port := range p.Ports() {
		if what := p.Beyond(port); what == particle.Head || what == particle.Tail {
			return true
		}
	}
	return false
}

// toTail returns the port that leads from an expanded particle's head to its tail.
func toTail(p self) (port particle.Port) {
	for p.Beyond(port) != particle.Own {
		port++
	}
	return port
}
