//go:build integration

package viewer

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestIntegrationSavedPage(t *testing.T) {
	r, seen, result := record(t, configure(t, line.Algorithm, "sim", 14, 5), 300)
	url, end := saved(t, r), len(seen.after)-1
	b := open(t, url)
	require.Zero(t, b.at())
	assert.Regexp(t, `candidate\s+14`, b.text("#legend"))

	b.press(" ")
	b.await("viewer.player.at > 20")
	b.click("#play")
	b.requireShown(seen)
	b.clickAt("#scrubber", 0.75)
	assert.InDelta(t, 0.75*float64(end), b.at(), 0.03*float64(end))
	b.requireShown(seen)

	// Steps back and forth over the edge of a chunk.
	eval[bool](b, `(location.hash = "602", true)`)
	for _, want := range []int{602, 601, 600, 599} {
		b.await("viewer.player.at === %d", want)
		b.requireShown(seen)
		b.press(kb.ArrowLeft)
	}
	b.press(strings.Repeat(kb.ArrowRight, 3))
	assert.Equal(t, 601, b.at())
	b.requireShown(seen)

	// The canvas shows each particle in its state's colour.
	for p, want := range seen.after[601] {
		x, y := b.onScreen(p, p)
		assert.Equal(t, eval[string](b, "viewer.view.theme.state(%q)", want.State), eval[string](b, `(({canvas, camera}, r = canvas.getBoundingClientRect()) =>
			"#" + [...canvas.getContext("2d").getImageData(%g - r.x, %g - r.y + camera.scale * 0.19, 1, 1).data.slice(0, 3)]
				.map((v) => v.toString(16).padStart(2, "0")).join(""))(viewer.lattice)`, x, y), "particle %d", p)
	}

	p := slices.IndexFunc(seen.after[601], func(s sight) bool { return s.Tokens > 0 })
	b.do(chromedp.MouseClickXY(b.onScreen(p, p)))
	assert.Regexp(t, fmt.Sprintf(`(?si)^Particle %d: %s.*Organised\s+true.*latest messages`, p, seen.after[601][p].State), b.text("#inspector"))
	bond := eval[int](b, "viewer.view.geometry.bondsOf(%d).find((b) => viewer.player.slot(%[1]d, b.port).tokens.length > 0).q", p)
	b.do(chromedp.MouseClickXY(b.onScreen(p, bond)))
	assert.Regexp(t, fmt.Sprintf(`(?s)^Bond of\s+%d\s+and\s+%d.*, \d+ → \d+`, min(p, bond), max(p, bond)), b.text("#inspector"))

	// The diagram filters by kind, and a click on an arrow goes to its arrival.
	kind, arrows := b.text("#kinds .name"), "viewer.diagram.content.arrows.filter((f) => f.kind === %q).length"
	assert.Positive(t, eval[int](b, arrows, kind))
	b.click("#kinds button")
	assert.Zero(t, eval[int](b, arrows, kind))
	b.click("#kinds button")
	arrow := eval[[3]float64](b, `(({canvas, targets}, r = canvas.getBoundingClientRect()) => targets
		.map((t) => [(t.x1 + t.x2) / 2, (t.y1 + t.y2) / 2, t]).filter(([x, y, t]) => t.flight && x > 200 && x < 500 && viewer.diagram.hit({offsetX: x, offsetY: y}) === t)
		.map(([x, y, t]) => [r.x + x, r.y + y, t.at])[0])(viewer.diagram)`)
	b.do(chromedp.MouseClickXY(arrow[0], arrow[1]))
	assert.EqualValues(t, arrow[2], b.at())

	b.press("l")
	assert.EqualValues(t, r.index().Leader.At, b.at())
	assert.Regexp(t, `leader\s+1`, b.text("#legend"))
	svg := b.download("#save-svg", "blob.text()")
	require.NoError(t, xml.Unmarshal([]byte(svg), new(struct{})))
	assert.Contains(t, svg, ">leader</text>")
	assert.Equal(t, "image/png true", b.download("#save-png", "createImageBitmap(blob).then((image) => `${blob.type} ${image.width > 1400}`)"))
	assert.Contains(t, b.download("#save-diagram-svg", "blob.text()"), ">coordinator</text>")

	b.press(kb.End)
	assert.Equal(t, end, b.at())
	b.requireShown(seen)
	assert.Equal(t, []uint64{result.Actions, result.Work, result.Messages, 1},
		eval[[]uint64](b, `["actions", "work", "messages", "candidates"].map((name) => viewer.player.total(name))`))

	b.do(chromedp.EmulateViewport(360, 740))
	assert.Equal(t, eval[int](b, "document.documentElement.clientWidth"), eval[int](b, "document.documentElement.scrollWidth"), "a phone scrolls only down")
	b.mu.Lock()
	defer b.mu.Unlock()
	assert.Equal(t, []string{url}, b.requests)
}

func TestIntegrationLiveRun(t *testing.T) {
	c := configure(t, line.Algorithm, "nats", 14, 5)
	live, seen := watch(t.Context(), &c, 300, true)
	s, done := serveLive(t, live), start(t.Context(), c, live)
	b := open(t, s.URL)
	actions := `viewer.player.total("actions")`
	assert.Equal(t, "paused", b.text("#status"))
	b.click("#run-step")
	b.await("%s === 1", actions)
	b.press(kb.ArrowRight)
	b.await("%s === 2", actions)

	eval[bool](b, `((pace) => (pace.value = "10", pace.dispatchEvent(new Event("change"))))(document.querySelector("#pace"))`)
	b.await("viewer.player.index.run.pace === 10")
	b.click("#run-pause")
	b.await("%s > 6", actions)
	b.press(" ")
	b.await("viewer.player.index.run.paused && viewer.player.at === viewer.player.last")
	assert.Less(t, live.recording.totals().Actions, int64(300))
	before := b.at()
	b.press(kb.ArrowLeft)
	assert.Equal(t, before-1, b.at())

	eval[bool](b, `(viewer.transport.order({paused: false, pace: 0}), true)`)
	require.True(t, (<-done).OK)
	b.await("viewer.player.at === %d && !viewer.player.index.run", len(seen.after)-1)
	assert.Equal(t, "finished", b.text("#status"))
	assert.Regexp(t, `retired\s+13`, b.text("#legend"))
	b.requireShown(seen)
	// The first chunk was fetched while it was still growing.
	for _, share := range []float64{0.05, 0.5} {
		b.clickAt("#scrubber", share)
		b.requireShown(seen)
	}
	b.do(chromedp.MouseClickXY(b.onScreen(3, 3)))
	assert.Contains(t, b.text("#inspector"), "Particle 3: "+seen.after[b.at()][3].State)
}

func TestIntegrationLostLeader(t *testing.T) {
	var r *Recording
	for seed := uint64(0); r == nil || r.index().Violation == nil; seed++ {
		require.Less(t, seed, uint64(5000))
		r, _, _ = record(t, configure(t, election.Literal, "model", 4, seed), minChunkEvents)
	}
	b := open(t, saved(t, r))
	assert.EqualValues(t, r.index().Violation.At, b.at())
	assert.Regexp(t, `(?s)candidate-remains.*candidate → withdrawn.*candidate → withdrawn.*too short, so it withdraws`, b.text("#verdict"))
	assert.Contains(t, b.text("#kinds"), "final cleaning")
	b.click("#verdict .event:last-child")
	b.press(kb.ArrowLeft)
	assert.Regexp(t, `(?s)candidate\s+1.*final cleaning\s+1`, b.text("#legend"))
	b.press("v")
	assert.EqualValues(t, r.index().Violation.At, b.at())
}

func TestIntegrationTextStaysTextOnAGraph(t *testing.T) {
	const markup = `</script><img src=x>&amp;`
	c := configure(t, particle.Define(particle.Rules[uint8, uint8]{
		Name: "markup", General: true,
		State: func(uint8) string { return markup },
		Act: func(p particle.Particle[uint8, uint8]) {
			p.Note("%s", markup)
			p.SetMine(0, 1)
			p.Halt()
		},
		Goals: []particle.Goal[uint8, uint8]{{Name: markup, Check: func(particle.System[uint8, uint8]) *particle.Violation {
			return particle.Violated([]int{0, 99}, "%s", markup)
		}}},
		Look: particle.Look[uint8, uint8]{
			Tokens: func(uint8) []particle.Token { return []particle.Token{{Kind: markup + "\x00", Value: "__proto__"}} },
			Arrow:  func(uint8, particle.Port, uint8) string { return markup },
		},
	}), "sim", 3, 1)
	c.World, c.Graph = nil, &topology.Graph{N: 3, Edges: []topology.Edge{{A: 0, B: 1}, {A: 1, PortA: 1, B: 2}}}
	var err error
	c.World, err = c.Start()
	require.NoError(t, err)
	r, _, _ := record(t, c, minChunkEvents)
	b := open(t, saved(t, r))
	for _, panel := range []string{"#verdict", "#legend", "#story"} {
		assert.Contains(t, b.text(panel), markup, panel)
	}
	b.do(chromedp.MouseClickXY(b.onScreen(1, 1)))
	assert.Contains(t, b.text("#inspector"), "Particle 1: "+markup)
	assert.Zero(t, eval[int](b, "document.images.length"))
	var svg struct {
		Text []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(b.download("#save-svg", "blob.text()")), &svg))
	assert.Contains(t, svg.Text, markup)
}
