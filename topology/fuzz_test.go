package topology

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

func addShapeFiles(f *testing.F) {
	for _, text := range pairFiles {
		f.Add(text)
	}
	for text := range badFiles {
		f.Add(text[:min(len(text), 500)])
	}
	for _, text := range sceneFiles {
		f.Add(text)
	}
	for text := range badScenes {
		f.Add(text)
	}
	f.Add("Title\n → o\no . ↖\n o ←\n")
	f.Add("L shape\n → L # leads\n■ ■ ■\n")
}

// fuzzScenes checks that a file gives a one-line error, or a valid scene that
// survives being written and read again, and on which Read agrees.
func fuzzScenes(f *testing.F, name, prefix string) {
	addShapeFiles(f)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ReadScene(strings.NewReader(prefix+text), name)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.Equal(t, s, readScene(t, writtenScene(t, s, "json")))
		requireBackOrRefused(t, s, "csv")
		if shape, err := Read(strings.NewReader(prefix+text), name); len(s.Objects) > 0 {
			require.ErrorIs(t, err, files.ErrHasObjects)
		} else {
			require.Equal(t, s.Shape, shape)
		}
	})
}

// The name or the first lines steer a file to one parser.
func FuzzTable(f *testing.F)   { fuzzScenes(f, "f", "x,y,role\n") }
func FuzzJSON(f *testing.F)    { fuzzScenes(f, "f.json", "") }
func FuzzDrawing(f *testing.F) { fuzzScenes(f, "f", ".\n.\n") }
func FuzzRead(f *testing.F)    { fuzzScenes(f, "f", "") }

func FuzzRole(f *testing.F) {
	for _, role := range slices.Concat(oddRoles, jsonOnlyRoles) {
		f.Add(role)
	}
	f.Fuzz(func(t *testing.T, role string) {
		for _, format := range []string{"csv", "tsv", "json"} {
			requireBackOrRefused(t, Scene{Shape: pair, Roles: []string{role, "b"}}, format)
		}
	})
}

func requireBackOrRefused(t *testing.T, s Scene, format string) {
	var b strings.Builder
	if err := WriteScene(&b, s, format); err != nil {
		require.ErrorContains(t, err, "the role")
		require.Empty(t, b.String())
	} else {
		require.Equal(t, s, readScene(t, b.String()), format)
	}
}

func FuzzCoordinates(f *testing.F) {
	systems := append(CoordinateSystems(), "")
	for _, kind := range foreignShapes {
		for _, file := range kind {
			f.Add(file.text, uint8(slices.Index(systems, file.coordinates)))
		}
	}
	f.Fuzz(func(t *testing.T, text string, system uint8) {
		options := ReadOptions{systems[int(system)%len(systems)], func(w string) { require.NotContains(t, w, "\n") }}
		if s, err := options.ReadScene(strings.NewReader(text), "f"); err != nil {
			require.NotContains(t, err.Error(), "\n")
		} else {
			require.NoError(t, s.Validate())
		}
	})
}

// fuzzGraphs checks that a file gives a one-line error or a valid graph.
func fuzzGraphs(f *testing.F, kinds ...string) {
	for _, kind := range kinds {
		for _, file := range foreignGraphs[kind] {
			f.Add(file.text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if g, err := ReadGraph(strings.NewReader(text), "g", 1); err != nil {
			require.NotContains(t, err.Error(), "\n")
		} else {
			require.NoError(t, g.Validate())
		}
	})
}

func FuzzDOT(f *testing.F)          { fuzzGraphs(f, "DOT") }
func FuzzGraphML(f *testing.F)      { fuzzGraphs(f, "GraphML") }
func FuzzNodeLink(f *testing.F)     { fuzzGraphs(f, "node-link JSON") }
func FuzzMatrixMarket(f *testing.F) { fuzzGraphs(f, "Matrix Market") }

func FuzzGraph(f *testing.F) {
	for _, text := range pathFiles {
		f.Add(text)
	}
	for text := range badGraphs {
		f.Add(text)
	}
	fuzzGraphs(f, "headers", "weights", "both directions", "names")
}
