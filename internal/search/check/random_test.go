package check

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

var algorithms = flag.Uint64("algorithms", 150, "how many random algorithms to compare with the plain search")

type (
	mind struct {
		Phase, Moves uint8
		Port         particle.Port // a bonded one, plus one; 0 until it has chosen
	}
	walker = particle.Particle[mind, uint8]
	crowd  = particle.System[mind, uint8]
)

// table is a random function of small numbers.
type table uint64

func (t table) of(values ...int) table {
	for _, v := range values {
		t = table(action.Mix(uint64(t) + uint64(v) + 1))
	}
	return t
}

// oneIn is false for a k of 0.
func (t table) oneIn(k int) bool { return k > 0 && uint64(t)%uint64(k) == 0 }

func (t table) below(k int) int { return int(uint64(t) % uint64(k)) }

// recipe is a random algorithm. Its numbers say in one of how many views something happens.
type recipe struct {
	table
	remembers, elects                          bool
	quirk, coin, idle, back, move, lead, count int
	ending                                     particle.Ending
	invariant, goal                            int // what they read
	rarely                                     int // the invariant fails for one in so many values
	lasting, operations, draws, wall, expanded bool
}

func newRecipe(seed uint64) recipe {
	r := rand.New(rand.NewPCG(seed, 17))
	among := func(values ...int) int { return values[r.IntN(len(values))] }
	c := recipe{
		table: table(r.Uint64()), remembers: r.IntN(4) > 0, elects: r.IntN(5) == 0,
		quirk: among(0, 8, 30, 30), coin: among(0, 3, 6), idle: among(0, 0, 6), back: among(0, 3, 6), move: among(0, 0, 0, 2), lead: among(0, 0, 9), count: among(0, 0, 0, 3),
		ending:    []particle.Ending{particle.Halts, particle.Rests, particle.Rests, particle.Endless}[r.IntN(4)],
		invariant: among(0, 0, 1, 1, 2, 3, 4, 5), goal: among(0, 0, 0, 1, 2, 3, 4),
		lasting: r.IntN(3) == 0, operations: r.IntN(6) == 0, draws: r.IntN(8) == 0, wall: r.IntN(8) == 0, expanded: r.IntN(6) == 0,
	}
	if c.rarely = 25; r.IntN(2) == 0 { // or most would break a check before they could go round
		c.rarely, c.goal, c.lead, c.idle, c.elects = 150, 0, 0, 0, false
	}
	return c
}

func (c recipe) act(p walker) {
	m, mine, theirs := p.Memory(), 0, 0
	for port := range p.Ports() {
		if c.remembers && m.Port == 0 && p.Bonded(port) && !p.Bonded(port.Turn(1)) {
			m.Port = port + 1
		}
		mine, theirs = mine+int(p.Mine(port)), theirs+int(p.Theirs(port))+2*int(p.Beyond(port)&2)
	}
	view := c.of(int(m.Phase), min(mine, 1), theirs)
	if c.remembers && view.of(1, int(m.Port)).oneIn(c.quirk) { // under this rotation only
		view = view.of(2)
	}
	if view.of(3).oneIn(c.idle) || m.Phase == 2 && c.ending != particle.Halts && !view.of(4).oneIn(c.back) {
		return
	}
	if view.of(5).oneIn(c.coin) && p.Coin() {
		view = view.of(6)
	}
	for port := range p.Ports() {
		switch {
		case !p.Bonded(port) || c.remembers && port+1 != m.Port:
		case view.of(7).oneIn(3):
			p.SetTheirs(port, uint8(view.of(8).below(2)))
		case view.of(7).oneIn(2):
			p.SetMine(port, uint8(view.of(8).below(2)))
		}
	}
	switch {
	case view.of(9).oneIn(c.back):
		m.Phase = uint8(view.of(10).below(2))
		return
	case m.Phase == 2:
		p.Halt()
		return
	}
	m.Phase++
	if view.of(11).oneIn(c.count) && c.back == 0 { // or the totals would have no end
		p.Count("c", 1)
	}
	if view.of(12).oneIn(c.lead) && !p.Leader() || c.elects && m.Phase == 2 && theirs == 0 {
		p.Lead()
	}
	if m.Moves < 2 && view.of(13).oneIn(c.move) {
		c.walk(p, view.of(14))
	}
}

func (c recipe) walk(p walker, view table) {
	p.Memory().Moves++
	for port := range p.Ports() {
		switch beyond := p.Beyond(port); {
		case p.Expanded() && beyond == particle.Contracted && view.oneIn(2):
			p.Pull(port)
		case !p.Expanded() && (beyond == particle.Head || beyond == particle.Tail):
			p.Push(port)
		case !p.Expanded() && beyond == particle.Empty && p.Bonded(port.Turn(1)):
			p.Expand(port)
		default:
			continue
		}
		return
	}
	if p.Expanded() {
		p.Contract()
	}
}

// claim fails for a few values of what it reads.
func (c recipe) claim(s crowd, i, reads, rarely int) *particle.Violation {
	other, read := (i+1)%s.N(), c.table
	switch reads {
	case 1:
		read = read.of(int(s.Memory(i).Phase), int(s.Memory(i).Port))
	case 2:
		read = read.of(int(s.Memory(i).Phase), int(s.Memory(other).Phase), int(s.Memory(other).Port))
	case 3:
		read = read.of(int(s.Slot(other, 2)), int(s.Direction(i, 0)))
	case 4:
		if read = read.of(int(s.Place(other).Head.X), i); s.Halted(other) {
			read = read.of(1)
		}
	case 5:
		read = read.of(int(s.Count("c")))
	}
	if reads != 0 && read.of(20).oneIn(rarely) {
		return particle.Violated(nil, "no")
	}
	return nil
}

func (c recipe) algorithm() particle.Algorithm {
	r := particle.Rules[mind, uint8]{Name: "random", Act: c.act, Ending: c.ending}
	r.Invariants = []particle.Invariant[mind, uint8]{{Check: func(s crowd, i int) *particle.Violation { return c.claim(s, i, c.invariant, c.rarely) }}}
	r.Goals = []particle.Goal[mind, uint8]{{Check: func(s crowd) *particle.Violation { return c.claim(s, 0, c.goal, 5) }}}
	if c.ending == particle.Endless && c.invariant == 5 { // it would be tested only in part
		r.Invariants = nil
	}
	if c.lasting {
		r.Invariants, r.Lasting = nil, r.Invariants
	}
	if c.wall {
		r.Objects = particle.NeedsObjects
	}
	if c.expanded && c.move == 0 {
		r.IfExpanded = particle.PlayBothNodes
	} else {
		r.ExpandedStart = c.expanded
	}
	if c.draws {
		r.Init = func(p particle.Start[mind, uint8]) { p.SetMine(1, uint8(p.Choose(2))) }
	}
	if r.Counts = []string{"c"}; c.elects {
		r.Candidate, r.Ending = func(m mind) bool { return m.Phase != 1 }, particle.Halts
	}
	return particle.Define(r)
}

var (
	two      = topology.Contracted(topology.Node{}, topology.Node{X: 1})
	bend     = topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: 1, Y: 1})
	triangle = topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{Y: 1})
)

// aCase returns a start that suits the algorithm, with as many choices of rotations as the plain search has time for.
func (c recipe) aCase() (k Case) {
	shape, count := []topology.Shape{two, bend, triangle}[c.of(31).below(3)], 12
	switch {
	case c.expanded:
		shape = halfExpanded
	case c.operations || c.draws:
		shape = two
	case len(shape) == 2 && !c.wall:
		k = Case{Start: *startsOn(two, false, false)[0], End: 36}
		if c.goal != 0 || c.invariant == 3 || c.invariant == 4 { // these know the particles' numbers or the compass
			k.Symmetries = nil
		}
		return k
	}
	if k.Shape = shape; c.wall {
		k.Objects = run.OnWall(shape).Objects
	}
	if c.operations {
		count = 2
	}
	k.First = uint64(c.of(30).below(int(k.choices()) - count))
	k.End = k.First + uint64(count)
	return k
}

// Every reduction is on here: the memo, twins, symmetries and turning.
func TestRandomAlgorithmsFareAsInThePlainSearch(t *testing.T) {
	met := map[string]int{}
	for seed := range *algorithms {
		c := newRecipe(seed)
		config := Config{Program: program(t, c.algorithm()), Fairness: []Fairness{Weak, Unfair}[seed%2]}
		if c.operations {
			config.Program = inOperations(t, config.Program)
		}
		if !compare(t, config, c.aCase(), met, fmt.Sprintf("seed %d: %+v", seed, c)) {
			met["too large"]++
			continue
		}
		for kind, has := range map[string]bool{"lasting": c.lasting, "operations": c.operations, "draws": c.draws, "wall": c.wall, "expanded": c.expanded} {
			if has {
				met[kind]++
			}
		}
	}
	t.Log(met)
	for _, kind := range []string{
		"clean", "broken", "weak livelock", "unfair livelock", "twins", "fails late", "turning", "lasting", "operations", "draws", "wall", "expanded",
	} {
		assert.GreaterOrEqual(t, met[kind], 3, kind)
	}
}

func inOperations(t testing.TB, p *action.Program) *action.Program {
	split, err := p.AsOperations()
	require.NoError(t, err)
	return split
}

// compare holds a case, and each of its choices of rotations by itself, against the plain search. It counts
// what it has met, and returns false if the plain search would take too long.
func compare(t *testing.T, c Config, k Case, met map[string]int, name string) bool {
	each := c.newSearch(k) // its memo goes from one choice to the next
	each.twins.ended = true
	firstFailure, want := k.End, "clean"
	for r := k.First; r < k.End && r <= firstFailure+2; r++ {
		plain := plainSearch(t, k.world(c.Program, rotations(r)), 5000/int(k.End-k.First))
		if plain == nil {
			return false
		}
		out, verdict := each.runFrom(k.maker(rotations(r)), unbounded), plain.verdict(c.Fairness)
		require.Equal(t, verdict, verdictOf(out), "%s, rotations %d", name, r)
		if verdict == "broken" {
			require.Len(t, out.Failure.Path, plain.shortest, name)
		} else if each.withTotals || !slices.ContainsFunc(plain.states, func(c *pb.Configuration) bool { return c.Counts[0] != 0 }) {
			require.EqualValues(t, len(plain.states), out.States, "%s, rotations %d", name, r)
		}
		if verdict != "clean" && firstFailure == k.End {
			firstFailure, want = r, verdict
		}
	}
	s := c.newSearch(k)
	out := s.runCase(k, unbounded)
	require.Equal(t, want, verdictOf(out), name)
	require.Equal(t, firstFailure, out.Covered, name)
	if f := out.Failure; f != nil {
		w, _ := f.witness(k.world(c.Program, rotations(f.Rotations)), c.Fairness)
		require.NotNil(t, w, name)
		require.Equal(t, len(f.Path)+len(f.Loop), w.Actions(), name)
	}
	if want == Livelock {
		want = string(c.Fairness) + " " + want
	}
	met[want]++
	if firstFailure > k.First && firstFailure < k.End {
		met["fails late"]++
	}
	if k.Symmetries == nil && uint64(out.searches) < firstFailure-k.First {
		met["twins"]++
	}
	k.Turning = true
	if c.newSearch(k).runCase(k, unbounded).Limit == "" {
		require.Equal(t, "clean", want, "%s: turning has missed a failure", name)
		met["turning"]++
	}
	return true
}
