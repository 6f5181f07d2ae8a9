//go:build integration

package viewer

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// tab is a page in headless Chromium. Any complaint on its console fails the test.
type tab struct {
	testing.TB
	ctx context.Context

	mu                   sync.Mutex
	complaints, requests []string
}

func open(t testing.TB, url string) *tab {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &tab{TB: t, ctx: ctx}
	require.NoError(t, chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			b.complaints = append(b.complaints, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
		case *runtime.EventConsoleAPICalled:
			b.complaints = append(b.complaints, "console."+string(e.Type))
		case *log.EventEntryAdded:
			if e.Entry.Level == "error" {
				b.complaints = append(b.complaints, e.Entry.Text)
			}
		case *network.EventRequestWillBeSent:
			b.requests = append(b.requests, e.Request.URL)
		}
	}))
	t.Cleanup(func() {
		assert.Empty(t, b.text("#problem"))
		b.mu.Lock()
		defer b.mu.Unlock()
		assert.Empty(t, b.complaints)
	})
	b.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(url))
	b.await("window.viewer")
	return b
}

// saved writes r as a page, and returns its address.
func saved(t testing.TB, r *Recording) string {
	f, err := os.Create(filepath.Join(t.TempDir(), "page.html"))
	require.NoError(t, err)
	require.NoError(t, r.WritePage(f, 0))
	require.NoError(t, f.Close())
	return "file://" + f.Name()
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	require.NoError(b, chromedp.Do(b.ctx, steps...))
}

// eval returns an expression's value once the page has drawn all that was due.
func eval[T any](b *tab, format string, args ...any) T {
	b.Helper()
	v, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](`(async () => {
		await window.viewer?.player.loading;
		await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
		return `+fmt.Sprintf(format, args...)+"})()", chromedp.EvalAwaitPromise))
	require.NoError(b, err)
	return v
}

// await waits until an expression is true.
func (b *tab) await(format string, args ...any) {
	b.Helper()
	condition := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(30 * time.Second); !eval[bool](b, "Boolean(%s)", condition); {
		require.True(b, time.Now().Before(deadline), "never true: %s", condition)
	}
}

func (b *tab) text(selector string) string {
	b.Helper()
	return eval[string](b, "document.querySelector(%q).innerText", selector)
}

func (b *tab) at() int { return eval[int](b, "viewer.player.at") }

func (b *tab) press(keys string) { b.do(chromedp.KeyEvent(keys)) }

// clickAt clicks so far along an element's width, halfway down.
func (b *tab) clickAt(selector string, share float64) {
	b.Helper()
	p := eval[[2]float64](b, "((r) => [r.x + r.width * %g, r.y + r.height / 2])(document.querySelector(%q).getBoundingClientRect())", share, selector)
	b.do(chromedp.MouseClickXY(p[0], p[1]))
}

func (b *tab) click(selector string) { b.clickAt(selector, 0.5) }

// onScreen returns where the lattice shows the point between two particles' heads.
func (b *tab) onScreen(p, q int) (x, y float64) {
	point := eval[[2]float64](b, `(({lattice: {canvas, camera}, view: {geometry: g}}, r = canvas.getBoundingClientRect()) => [
		r.x + r.width / 2 + ((g.x(%d) + g.x(%d)) / 2 - camera.x) * camera.scale,
		r.y + r.height / 2 + ((g.y(%[1]d) + g.y(%[2]d)) / 2 - camera.y) * camera.scale])(viewer)`, p, q)
	return point[0], point[1]
}

// requireShown compares the page's particles with the witness's at the page's position.
func (b *tab) requireShown(seen *witness) {
	b.Helper()
	got := eval[struct {
		At        int
		Particles []sight
	}](b, `(({player}) => ({At: player.at, Particles: Array.from({length: player.header.n}, (_, p) => ({
		State: player.memory(p).state, Place: [...player.cells.slice(p * 18, p * 18 + 4)], Halted: player.is(p, 2),
		Tokens: [...Array(12).keys()].flatMap((port) => player.slot(p, port).tokens).length}))}))(viewer)`)
	require.Equal(b, seen.after[got.At], got.Particles, "after event %d", got.At)
}

// download clicks a button, and returns an expression's value for the file that it saves, `blob`.
func (b *tab) download(button, expression string) string {
	b.Helper()
	eval[bool](b, `(window.blob = null, URL.createObjectURL = (made) => (window.blob = made, ""), HTMLAnchorElement.prototype.click = () => {}, true)`)
	b.click(button)
	b.await("blob")
	return eval[string](b, "%s", expression)
}
