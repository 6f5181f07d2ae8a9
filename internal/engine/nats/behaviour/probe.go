package behaviour

import (
	"context"
	"fmt"
	"hash"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/sequential"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// probe is a short run on the model.
type probe struct {
	shape                    string
	n                        int
	holes                    float64
	graph, wall, givenLeader bool
}

// probes have something for every kind of algorithm, since each refuses some.
var probes = []probe{
	{shape: "blob", n: 3},
	{shape: "blob", n: 12},
	{shape: "blob", n: 12, givenLeader: true},
	{shape: "blob", n: 10, wall: true},
	{shape: "expanded-ring", n: 6},
	{shape: "cycle", n: 6, graph: true},
	{shape: "path", n: 5, graph: true},
	{shape: "line", n: 6},
	{shape: "line", n: 1},
	{shape: "hexagon", n: 19},
	{shape: "blob", n: 30, holes: 0.2},
}

const (
	seed       = 1
	maxActions = 3000
)

// These stand in for the digest of a probe that shows nothing.
const (
	refused = iota
	impure
)

func (b probe) String() string { return fmt.Sprintf("a %s of %d", b.shape, b.n) }

func (b probe) start(p *action.Program) (w *model.World, err error) {
	given := b.givenLeader || p.Signature().GivenLeader
	if given && p.Given != nil {
		p = p.Given
	}
	if b.graph {
		var g topology.Graph
		if g, err = topology.GenerateGraph(b.shape, b.n, seed); err == nil {
			w, err = model.NewGraph(p, g, seed)
		}
	} else {
		var scene topology.Scene
		if scene.Shape, err = topology.Generate(b.shape, b.n, b.holes, seed); err == nil {
			if b.wall || p.Objects == action.NeedsObjects {
				scene.Objects = wallUnder(scene.Shape)
			}
			w, err = model.NewScene(p, scene, seed, nil)
		}
	}
	if err != nil {
		return nil, err
	}
	return w, w.Begin(given)
}

func wallUnder(shape topology.Shape) (objects []topology.Node) {
	low := slices.MinFunc(shape, func(a, b topology.Place) int { return int(a.Head.Y - b.Head.Y) }).Head
	for x := -2 * len(shape); x <= 2*len(shape); x++ {
		objects = append(objects, topology.Node{X: low.X + int32(x), Y: low.Y - 1})
	}
	return objects
}

// digest covers the start, every action, the verdict and the metrics. It leaves
// out all text, which may quote the paths of one machine. memo may be nil.
func (b probe) digest(ctx context.Context, p *action.Program, memo *action.Memo) uint64 {
	// The user has not asked for this run, and should get no warning from it.
	w, err := b.start(p.With(func(p *action.Program) { p.Watch, p.Memo = nil, memo }))
	if err != nil {
		return refused
	}
	set, err := adversary.Build(nil, adversary.Env{Engine: "model", Seed: seed, N: w.N(), World: w})
	if err != nil {
		return refused
	}
	h := hasher{fnv.New64a()}
	h.add(w.Configuration())
	o := observer.New(w, observer.Options{MaxActions: maxActions, NoRounds: true, Sinks: []observer.Sink{h}})
	o.CheckStart()
	job := &engine.Job{Observer: o, Director: engine.Schedule(o, set)}
	defer context.AfterFunc(ctx, func() { job.Done.Store(true) })()
	if sequential.Run(ctx, job).AtRest {
		o.Finish()
	}
	if v := w.Unrepeatable(); v != nil {
		if memo != nil {
			memo.Note(v)
		}
		return impure
	}
	fmt.Fprint(h, o.UnmetGoal().GetCheck())
	metrics := o.Metrics()
	for _, name := range slices.Sorted(maps.Keys(metrics)) {
		fmt.Fprintf(h, "%s %.6g", name, metrics[name]) // platforms round the last digits differently
	}
	return h.Sum64()
}

type hasher struct{ hash.Hash64 }

func (h hasher) add(m interface{ MarshalVT() ([]byte, error) }) {
	data, _ := m.MarshalVT() // it fails for no value
	h.Write(data)
}

// Event implements observer.Sink.
func (h hasher) Event(_ *observer.Observer, e *pb.Event) error {
	if a := e.Action; a != nil && a.Effect.GetFailure()+a.PassiveEffect.GetFailure() == "" {
		h.add(a)
	}
	fmt.Fprint(h, e.Violation.GetCheck())
	return nil
}
