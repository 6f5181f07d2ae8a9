package viewer

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// header is what does not change during a run. web/types.js describes it for the page.
type header struct {
	Algorithm    string   `json:"algorithm"`
	Engine       string   `json:"engine"`
	Source       string   `json:"source"`
	Remark       string   `json:"remark"`
	Seed         string   `json:"seed"` // a number could lose digits in JavaScript
	N            int      `json:"n"`
	Election     bool     `json:"election"`
	States       []string `json:"states"`
	Phases       []string `json:"phases"`
	Kinds        []string `json:"kinds"`
	MessageKinds []string `json:"messageKinds"`
	MemoryFields []field  `json:"memoryFields"`
	SlotFields   []field  `json:"slotFields"`
	// Directions holds the lattice direction of each particle's port 0.
	Directions []int    `json:"directions"`
	Graph      *graph   `json:"graph"`
	Params     []param  `json:"params"`
	Metrics    []string `json:"metrics"`
	Roles      []string `json:"roles"`   // one for each particle, or none
	Objects    []int32  `json:"objects"` // x and y of each
}

type param struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

type field struct {
	Name string `json:"name"`
	Zero string `json:"zero"` // its zero value, as text
}

// graph stands in for the geometry that a graph lacks.
type graph struct {
	Points []float32 `json:"points"` // x and y of each particle
	// Links holds for each particle's six ports the neighbour's number × 6 + its port, or -1.
	Links []int32 `json:"links"`
}

// describe returns the header of w's run. A graph is laid out only once it is asked for.
func describe(w *model.World, info Info) func() header {
	p := w.Program
	h := header{
		Algorithm: p.Name, Engine: info.Engine, Source: info.Source, Remark: info.Remark,
		Seed: strconv.FormatUint(w.Seed, 10), N: w.N(), Election: p.Candidate != nil,
		States: list(p.Look.States), Phases: list(p.Look.Phases), Kinds: list(p.Look.Kinds),
		MemoryFields: fieldsOf(p.Memory), SlotFields: fieldsOf(p.Slot), Directions: make([]int, w.N()),
		Params: []param{}, Metrics: []string{}, Roles: list(w.Scene().Roles), Objects: []int32{},
	}
	algorithm := cmp.Or(info.algorithm, p.Signature())
	for _, d := range algorithm.Parameters {
		h.Params = append(h.Params, param{d.Name, d.Value})
	}
	if algorithm.Operations {
		h.Params = append(h.Params, param{"atomicity", "operations"})
	}
	for _, m := range p.Metrics {
		h.Metrics = append(h.Metrics, m.Name)
	}
	for _, n := range w.Scene().Objects {
		h.Objects = append(h.Objects, n.X, n.Y)
	}
	for kind := range pb.Message_Kind(len(pb.Message_Kind_name)) {
		h.MessageKinds = append(h.MessageKinds, strings.ToLower(kind.String()))
	}
	if w.Graph() {
		h.Graph = new(graph)
	}
	for i := range w.N() {
		h.Directions[i] = int(w.Direction(i, 0))
		for port := uint8(0); w.Graph() && port < 6; port++ {
			link := int32(-1)
			if j, facing, bonded := w.Neighbour(i, port); bonded {
				link = int32(6*j) + int32(facing)
			}
			h.Graph.Links = append(h.Graph.Links, link)
		}
	}
	return sync.OnceValue(func() header {
		if h.Graph != nil {
			h.Graph.Points = layOut(h.Graph.Links)
		}
		return h
	})
}

// list keeps an empty list from becoming null in JSON.
func list[T any](s []T) []T { return append([]T{}, s...) }

func fieldsOf(l action.Layout) []field {
	out, zero := []field{}, make([]byte, l.Size)
	for _, f := range l.Fields {
		out = append(out, field{f.Name, fmt.Sprint(f.Value(zero))})
	}
	return out
}
