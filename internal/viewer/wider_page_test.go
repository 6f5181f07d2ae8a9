//go:build integration

package viewer

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIntegrationWiderModel(t *testing.T) {
	c := onWall(t, "sim", 100)
	r, seen, result := record(t, c, 300)
	b := open(t, saved(t, r))
	captions := func() string {
		return eval[string](b, "viewer.charts.curves.map((c) => `${c.title}: ${c.now}; ${c.range}`).join('\\n')")
	}
	assert.Contains(t, b.text("#about"), "mood = "+oddName)
	assert.Regexp(t, `(?s)^debt: -5; -[\d.]+K to -5\nnarrow: 1,000; 1000 to 1000.\d+\n.*late: no value; constant\nnever: no value`, captions())

	b.press(kb.End)
	b.requireShown(seen)
	assert.Contains(t, captions(), fmt.Sprintf("blinks: %d,%03d;", result.Actions/1000, result.Actions%1000))
	assert.Regexp(t, fmt.Sprintf(`(?s)halted\s+crashed\s+1.*object\s+%d`, len(c.Objects)), b.text("#legend"))
	assert.Less(t, eval[float64](b, "viewer.lattice.canvas.clientWidth / viewer.lattice.camera.scale"), 0.6*float64(len(c.Objects)), "not all of the wall")
	for p, want := range map[int]string{0: "role: first", 3: "crashed"} {
		b.do(chromedp.MouseClickXY(b.onScreen(p, p)))
		assert.Contains(t, b.text("#inspector"), want)
		assert.Equal(t, 2, strings.Count(b.text("#inspector"), "an object"))
	}

	var svg struct {
		Text  []string   `xml:"text"`
		Tiles []struct{} `xml:"polygon"`
	}
	require.NoError(t, xml.Unmarshal([]byte(b.download("#save-svg", "blob.text()")), &svg))
	assert.Subset(t, svg.Text, []string{"object", "crashed"})
	assert.Greater(t, len(svg.Tiles), 12)

	// The charts stand in two columns, and each spans the whole run.
	b.clickAt("#charts", 0.75)
	assert.InDelta(t, len(seen.after)/2, b.at(), 0.03*float64(len(seen.after)))
	b.do(chromedp.EmulateViewport(360, 740))
	assert.True(t, eval[bool](b, "viewer.charts.grid.columns === 1 && viewer.charts.grid.pitch >= 48"))
	assert.Equal(t, eval[int](b, "document.documentElement.clientWidth"), eval[int](b, "document.documentElement.scrollWidth"))
}
