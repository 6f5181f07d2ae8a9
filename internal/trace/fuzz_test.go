package trace_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// use does with a file all that the commands do. Any step may refuse it, and none may panic.
func use(t *testing.T, file []byte, program *action.Program) {
	open := func() *trace.Reader {
		r, _ := trace.NewReader(bytes.NewReader(file))
		return r
	}
	if open() == nil {
		return
	}
	found, _ := action.Find([]*action.Program{program}, open().Header.Algorithm)
	if p, err := trace.NewReplay(open(), found, observer.Options{}); err == nil && p.Run(t.Context()) == nil {
		require.LessOrEqual(t, p.Actions, p.Reader.Counts.Actions)
	}
	r, narrator, _, err := trace.Narrator(bytes.NewReader(file), []*action.Program{program})
	require.NoError(t, err)
	log, err := query.NewLog(r, narrator)
	if err != nil {
		return
	}
	stats, formats := query.NewStats(), []export.Format{export.Text(io.Discard, true, true), export.Chrome(io.Discard, "", true)}
	_ = log.Each(t.Context(), func(e *query.Entry) error {
		stats.Add(e)
		for _, format := range formats {
			require.NoError(t, format.Entry(e))
		}
		return nil
	})
	stats.Finish()
	question, _ := query.ParseQuestion("0:halted")
	log, _ = query.NewLog(open(), nil)
	if log != nil {
		_, _ = query.Why(t.Context(), log, question, 0)
	}
}

func FuzzFile(f *testing.F) {
	r := small(f)
	f.Add(r.file)
	f.Fuzz(func(t *testing.T, file []byte) { use(t, file, r.program) })
}

// FuzzBlocks gets past the checksums, which stop nearly all of FuzzFile's changes.
func FuzzBlocks(f *testing.F) {
	var (
		r     *recording
		parts [][]byte
	)
	for _, engine := range []string{"sim", "model"} {
		r = record(f, config(f, line.Algorithm, engine, 4, 3))
		parts = split(r.file)
		f.Add(content(f, parts[1]), content(f, parts[2]), content(f, parts[len(parts)-1]))
	}
	f.Fuzz(func(t *testing.T, header, events, end []byte) {
		use(t, trace.AppendBlock(trace.AppendBlock(trace.AppendBlock(slices.Clone(parts[0]), 'H', header), 'E', events), 'Z', end), r.program)
	})
}
