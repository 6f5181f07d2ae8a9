package stabilising

import (
	"iter"

	"github.com/amoebot-emu/amoebot/particle"
)

// edge is the cycle edge from an agent to its successor. It lives in the agent's slot on that port.
type edge struct {
	Label uint8
	Wave  wave
}

const labels = 5

type wave uint8

const (
	idle wave = iota
	ack
	yield
	firstProbe

	probes = 4
	waves  = firstProbe + probes
)

func (w wave) probe() bool { return w >= firstProbe }

func (w wave) String() string {
	return [...]string{"idle", "ack", "yield", "probe 0", "probe 1", "probe 2", "probe 3"}[w]
}

// read gives a meaning to any bits that a fault may have left.
func (e edge) read() edge { return edge{e.Label % labels, e.Wave % waves} }

// agent is a particle's part in one boundary cycle. It is never stored, so no fault can change it.
type agent struct {
	pred, succ particle.Port
	turn       int // the number of its empty nodes, less 2
}

// agentsOf yields an agent for each run of empty nodes round a particle (section 3.1).
func agentsOf(bonded func(particle.Port) bool) iter.Seq[agent] {
	return func(yield func(agent) bool) {
		for succ := range particle.Port(6) {
			if !bonded(succ) {
				continue
			}
			empty := 0
			for !bonded(succ.Turn(-empty - 1)) {
				empty++
			}
			if empty > 0 && !yield(agent{pred: succ.Turn(-empty - 1), succ: succ, turn: empty - 2}) {
				return
			}
		}
	}
}

// neutralLabel is the label of the edge out that leaves the agent without a charge.
func (a agent) neutralLabel(in edge) uint8 { return uint8(int(in.Label)+a.turn+labels) % labels }

// charge is not 0 for a candidate.
func (a agent) charge(in, out edge) uint8 { return (a.neutralLabel(in) + labels - out.Label) % labels }

// leaderCharge is what the turns of the outer cycle add up to: 6, modulo 5.
const leaderCharge = 1
