package picture

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func blobOnWall(t *testing.T, n int) topology.Scene {
	shape, err := topology.Generate("blob", n, 0, 1)
	require.NoError(t, err)
	return run.OnWall(shape)
}

func world(t *testing.T, n int) *model.World {
	p, err := action.Open(particle.Define(particle.Rules[bool, bool]{
		Name: "still", Objects: particle.AcceptsObjects,
		Params: []particle.Parameter{particle.Param[int]{Name: "k", Default: 3}},
		State:  func(bool) string { return "<b>&\x00" },
		Act:    func(p particle.Particle[bool, bool]) { p.Halt() },
	}))
	require.NoError(t, err)
	w, err := model.NewScene(p, blobOnWall(t, n), 1, nil)
	require.NoError(t, err)
	return w
}

func texts(t *testing.T, svg *bytes.Buffer) []string {
	var parsed struct {
		Text []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal(svg.Bytes(), &parsed))
	return parsed.Text
}

func TestAWallDoesNotShrinkTheParticles(t *testing.T) {
	var svg bytes.Buffer
	require.NoError(t, Shape(&svg, "wall", blobOnWall(t, 100)))
	assert.Equal(t, []string{"wall", "object"}, texts(t, &svg))
	assert.Contains(t, svg.String(), "scale(28)")
	assert.InDelta(t, width/maxScale, strings.Count(svg.String(), `class="object"`), 3)
}

func TestASmallObjectIsShownWhole(t *testing.T) {
	var (
		s   topology.Scene
		svg bytes.Buffer
	)
	for k := range int32(9) {
		at := topology.Node{X: k}
		s.Shape, s.Objects = append(s.Shape, topology.Place{Head: at, Tail: at}), append(s.Objects, topology.Node{Y: k + 1})
	}
	require.NoError(t, Shape(&svg, "post", s))
	assert.Equal(t, 9+1, strings.Count(svg.String(), `class="object"`), "with the legend's")
}

func TestARunShowsParametersCrashesAndObjects(t *testing.T) {
	w := world(t, 5)
	w.Suffer(&pb.Fault{Kind: action.Crash, Particle: 2})
	var svg bytes.Buffer
	require.NoError(t, StartAndEnd(&svg, w))
	assert.Equal(t, []string{"k=3", "End", "<b>&\ufffd", "crashed", "object"}, texts(t, &svg)[1:])
	assert.Equal(t, 1+1, strings.Count(svg.String(), `class="crashed"`), "with the legend's")
}

// fullDisk refuses all, and notes how much it was offered.
type fullDisk struct{ offered int }

func (d *fullDisk) Write(b []byte) (int, error) {
	d.offered += len(b)
	return 0, io.ErrShortWrite
}

func TestALargePictureIsWrittenInPieces(t *testing.T) {
	var disk fullDisk
	require.ErrorIs(t, StartAndEnd(&disk, world(t, 3000)), io.ErrShortWrite)
	assert.LessOrEqual(t, disk.offered, 1<<16)
}
