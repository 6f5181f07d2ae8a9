package trace_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func config(t testing.TB, a particle.Algorithm, engine string, n int, seed uint64) run.Config {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	shape, err := topology.Generate("blob", n, 0, seed)
	require.NoError(t, err)
	c := run.Config{Program: p, Shape: shape, Seed: seed, Engine: engine, Deliveries: true}
	c.World, err = c.Start()
	require.NoError(t, err)
	return c
}

func header(c run.Config) *trace.Header {
	h := trace.NewHeader(c.World, c.Engine)
	h.Deliveries, h.Relaxed, h.OneClock = c.Deliveries, c.Relaxed, true
	return h
}

// recording is a run with its trace, and the events as the observer gave them.
type recording struct {
	program *action.Program
	header  *trace.Header
	events  []*pb.Event
	file    []byte
	result  *run.Result
}

func (r *recording) Event(_ *observer.Observer, e *pb.Event) error {
	r.events = append(r.events, e.CloneVT())
	return nil
}

func record(t testing.TB, c run.Config) *recording {
	t.Helper()
	r := &recording{program: c.World.Program, header: header(c)}
	var file bytes.Buffer
	w, err := trace.NewWriter(&file, r.header)
	require.NoError(t, err)
	c.Sinks = []observer.Sink{w, r}
	r.result, err = run.Run(t.Context(), c)
	require.NoError(t, err)
	require.NoError(t, w.Close(""))
	r.file = file.Bytes()
	return r
}

// rewrite returns a well-formed trace of other events, whose totals are right for them.
func (r *recording) rewrite(t testing.TB, events []*pb.Event) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := trace.NewWriter(&file, r.header)
	require.NoError(t, err)
	for _, e := range events {
		require.NoError(t, w.Event(nil, e))
	}
	require.NoError(t, w.Close(""))
	return file.Bytes()
}

func (r *recording) replay(t testing.TB, file []byte) *trace.Replay {
	t.Helper()
	reader, err := trace.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	p, err := trace.NewReplay(reader, r.program, observer.Options{})
	require.NoError(t, err)
	require.NoError(t, p.Run(t.Context()))
	return p
}

// readAll returns a file's events up to its end or the first error.
func readAll(file []byte) (r *trace.Reader, events []*pb.Event, err error) {
	if r, err = trace.NewReader(bytes.NewReader(file)); err != nil {
		return nil, nil, err
	}
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return r, events, nil
		} else if err != nil {
			return r, events, err
		}
		events = append(events, e.CloneVT())
	}
}

func requireSame(t require.TestingT, want, got []*pb.Event) {
	require.Len(t, got, len(want))
	for i := range want {
		if !want[i].EqualVT(got[i]) {
			require.Equal(t, want[i].String(), got[i].String(), "event %d", i+1)
		}
	}
}
