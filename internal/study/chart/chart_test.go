package chart

import (
	"bytes"
	"encoding/xml"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"
)

func texts(t *testing.T, c Chart) []string {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, c.Write(&b, "svg"))
	assert.NotContains(t, b.String(), "NaN")
	var svg struct {
		Texts   []string `xml:"g>text"`
		Rotated []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal(b.Bytes(), &svg))
	return append(svg.Texts, svg.Rotated...)
}

func TestAnyDataCanBeDrawn(t *testing.T) {
	nan := math.NaN()
	for _, points := range [][]Point{
		nil, {{1, 1, 1, 1}}, {{0, 0, 0, 0}}, {{1, 2, nan, nan}, {2, nan, 1, 3}, {math.Inf(1), 1, 0, 2}},
		{{1, -5, -6, -4}, {1e9, 1e-9, -1, 1e12}}, {{3, 1e300, 0, 0}, {4, 1e300, 1e300, 1e300}},
	} {
		for _, log := range []bool{false, true} {
			c := Chart{Title: "title", X: "across", Y: "up", LogX: log, LogY: log, Series: []Series{{Name: "<a> & b", Band: true, Points: points}}}
			c.AddCurve("root", math.Sqrt)
			assert.Subset(t, texts(t, c), []string{"title", "across", "up", "<a> & b", "root"}, "%v", points)
		}
	}
}

func TestLongTitlesAreWrapped(t *testing.T) {
	half := strings.Repeat("a", 60)
	assert.Subset(t, texts(t, Chart{Title: half + " " + half + "b"}), []string{half, half + "b"})
}

func TestFormats(t *testing.T) {
	c := Chart{Series: []Series{{Name: "a", Points: []Point{{X: 1, Y: 2}, {X: 2, Y: 3}}}}}
	for i, magic := range []string{"<?xml", "%PDF", "\x89PNG"} {
		var b bytes.Buffer
		require.NoError(t, c.Write(&b, Formats[i]))
		assert.True(t, bytes.HasPrefix(b.Bytes(), []byte(magic)), Formats[i])
	}
}

func TestShortAxesHaveLabels(t *testing.T) {
	labels := func(ticks []plot.Tick) (all []string) {
		for _, tick := range ticks {
			if tick.Label != "" {
				all = append(all, tick.Label)
			}
		}
		return all
	}
	assert.Equal(t, []string{"20", "50", "100"}, labels(logTicks(15, 130)))
	assert.Equal(t, []string{"60", "80", "100", "120", "140", "160"}, labels(logTicks(49, 170)))
	assert.Equal(t, []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}, labels(linearTicks(0, 1.04)))
}
