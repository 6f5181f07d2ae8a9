//go:build integration

package viewer

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// long returns the first million events or more of a line formation on sim.
func long(b *testing.B, n int) *Recording {
	c := configure(b, line.Algorithm, "sim", n, 1)
	live := NewLive(b.Context(), c.World, Info{Engine: "sim"}, false)
	c.Sinks, c.MaxActions = append(c.Sinks, live), 300_000
	_, err := run.Run(b.Context(), c)
	require.NoError(b, err)
	require.GreaterOrEqual(b, live.recording.totals().Events, int64(1e6))
	live.Finish("finished", nil)
	return live.recording
}

// BenchmarkPage measures the page in headless Chromium at 1280×800, with every panel open.
func BenchmarkPage(b *testing.B) {
	for name, n := range map[string]int{"n=1000": 1000, "n=10000": 10_000} {
		b.Run(name, func(b *testing.B) {
			r := long(b, n)
			s, err := r.Serve(0)
			require.NoError(b, err)
			defer s.Close()
			b.Run("play", func(b *testing.B) { play(b, s.URL+"#20000", 1) })
			b.Run("play-zoomed", func(b *testing.B) { play(b, s.URL+"#20000", 5) })
			b.Run("seek-served", func(b *testing.B) { seek(b, s.URL, r) })
			b.Run("seek-saved", func(b *testing.B) { seek(b, saved(b, r), r) })
		})
	}
}

// play counts the frames that show a new position, early on, when tokens are everywhere.
func play(b *testing.B, url string, zoom float64) {
	page := open(b, url)
	eval[bool](page, "(viewer.lattice.zoom(%g), viewer.transport.setSpeed(1000), true)", zoom)
	page.press(" ")
	frames := 0
	for b.Loop() {
		frames += eval[int](page, `new Promise((resolve) => {
			let count = 0, at = -1;
			const end = performance.now() + 1000, frame = () => {
				if (performance.now() > end) return resolve(count);
				count += viewer.player.at !== at;
				at = viewer.player.at;
				requestAnimationFrame(frame);
			};
			requestAnimationFrame(frame);
		})`)
	}
	b.ReportMetric(float64(frames)/float64(b.N), "frames/s")
}

// seek times jumps to chunks that are not loaded, until they are drawn.
func seek(b *testing.B, url string, r *Recording) {
	page, rng := open(b, url), rand.New(rand.NewPCG(1, 1))
	var times []time.Duration
	for b.Loop() {
		at, began := rng.Int64N(r.totals().Events), time.Now()
		page.do(chromedp.Evaluate[chromedp.Void]("viewer.player.source.cache.clear()"))
		eval[bool](page, "viewer.player.jump(%d).then(() => true)", at)
		require.EqualValues(b, at, page.at())
		times = append(times, time.Since(began))
	}
	b.ReportMetric(slices.Max(times).Seconds(), "worst-s")
}
