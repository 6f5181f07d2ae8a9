package viewer

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// configure returns a run on a blob, with its world made and its messages shown.
func configure(t testing.TB, a particle.Algorithm, engine string, n int, seed uint64) run.Config {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	shape, err := topology.Generate("blob", n, 0.2, seed)
	require.NoError(t, err)
	c := run.Config{Program: p, Shape: shape, Seed: seed, Engine: engine, Deliveries: true, NoRounds: true}
	c.World, err = c.Start()
	require.NoError(t, err)
	return c
}

// sight is a particle as the run's own observer has it.
type sight struct {
	State  string
	Place  [4]int32
	Halted bool
	Tokens int
}

// witness is a sink that notes every particle after every event, apart from the viewer.
type witness struct{ after [][]sight }

func (s *witness) Event(o *observer.Observer, e *pb.Event) error {
	if e.Delivery != nil {
		s.after = append(s.after, s.after[len(s.after)-1])
		return nil
	}
	w := o.World
	all := make([]sight, w.N())
	for i := range all {
		at := w.Place(i)
		all[i] = sight{w.State(i), [4]int32{at.Head.X, at.Head.Y, at.Tail.X, at.Tail.Y}, w.Self(i).Halted && !w.Self(i).Crashed, 0}
		for port := uint8(0); port < action.Ports && w.Program.Look.Tokens != nil; port++ {
			all[i].Tokens += len(w.Program.Look.Tokens(w.Slot(i, port)))
		}
	}
	s.after = append(s.after, all)
	return nil
}

// watch adds a live sink, in chunks of so many events, and a witness to a run.
func watch(ctx context.Context, c *run.Config, chunkEvents int64, paused bool) (*Live, *witness) {
	live, seen := NewLive(ctx, c.World, Info{Engine: c.Engine}, paused), new(witness)
	live.recording.chunkEvents = chunkEvents
	_ = seen.Event(&observer.Observer{World: c.World}, new(pb.Event))
	c.Sinks = append(c.Sinks, live, seen)
	return live, seen
}

func record(t testing.TB, c run.Config, chunkEvents int64) (*Recording, *witness, *run.Result) {
	t.Helper()
	live, seen := watch(t.Context(), &c, chunkEvents, false)
	result, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	live.Finish("finished", result.Metrics)
	return live.recording, seen, result
}

// start runs c in the background.
func start(ctx context.Context, c run.Config, live *Live) <-chan *run.Result {
	done := make(chan *run.Result, 1)
	go func() {
		result, _ := run.Run(ctx, c)
		live.Finish("finished", nil)
		done <- result
	}()
	return done
}

func (r *Recording) totals() counts {
	samples := r.index().Samples
	return samples[len(samples)-1].counts
}

// scenes renders every chunk that r still has.
func scenes(t testing.TB, r *Recording) (all []*scene) {
	t.Helper()
	for _, c := range r.index().Chunks {
		s, err := r.render(c[0])
		require.NoError(t, err)
		require.Len(t, s.Events.Type, int(c[1]-c[0]))
		all = append(all, s)
	}
	return all
}

// requireSame plays r as the page does, and compares each position with the witness.
func requireSame(t testing.TB, r *Recording, seen *witness) {
	t.Helper()
	for _, s := range scenes(t, r) {
		cells, writes := slices.Clone(s.Cells), s.Writes
		for k := 0; k <= len(s.Events.Type); k++ {
			for i, want := range seen.after[int(s.Start.Events)+k] {
				row := cells[i*rowCells:][:rowCells]
				got := sight{s.Memories[row[cellMemory]].State, [4]int32(row), row[cellFlags]&flagHalted != 0, 0}
				for _, slot := range row[cellSlots:] {
					got.Tokens += len(s.Slots[slot].Tokens)
				}
				if got != want {
					require.Equal(t, want, got, "particle %d after event %d", i, int(s.Start.Events)+k)
				}
			}
			for left := int32(0); k < len(s.Events.Type) && left < s.Events.Writes[k]; left++ {
				cells[writes[0]], writes = writes[1], writes[2:]
			}
		}
	}
}
