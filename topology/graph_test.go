package topology

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pathFiles all hold the path 0-1-2.
var pathFiles = []string{
	"0,1\n1,2\n",
	"\ufeffMy graph\r\n\r\nTarget;Weight;Source\r\n1,0;0,5;0\r\n2;7;1\r\n",
	"# from 1\n1 2 {}\n2 3 {}\n",
	"(10, 2e1)\n(20.0, 35)\n",
	"a\tb\tport_a\tport_b\n0\t1\t\t4\n1\t2\n",
}

var badGraphs = map[string]string{
	"a,b\n":                             "the graph is empty",
	"5,5":                               "line 1: particle 5 is bonded to itself",
	"1,2\n1,2":                          "line 2: repeated edge between 1 and 2, already given by line 1",
	"1,2\n7,8":                          "2 separate pieces, at particle 1, particle 7",
	"0,1\n0,2\n0,3\n0,4\n0,5\n0,6\n7,0": "line 7: particle 0 has more than 6 edges",
	"0,1.5":                             `line 1: particle "1.5" is fractional`,
	"a,b\n0,1\n1,c":                     `line 3: particle "c" is not a number`,
	"0,1,2,3":                           "need a header",
	"4 3\n0 1\n1 2\n2 3":                "line 1: this may be an edge, or the numbers",
	"a,b,port\n0,1,2":                   `column "port" is not understood`,
	"a,b,port_a\n0,1,6":                 "line 2: port 6 of particle 0 is not from 0 to 5",
	"a,b,port_a\n0,1,-1":                "line 2: port -1 is negative",
	"a,b,port_a\n0,1,2\n0,2,2":          "line 3: port 2 of particle 0 is used twice",
}

func readGraph(t *testing.T, text string, seed uint64) Graph {
	g, err := ReadGraph(strings.NewReader(text), "g", seed)
	require.NoError(t, err, text)
	require.NoError(t, g.Validate())
	return g
}

func TestReadGraphForms(t *testing.T) {
	for _, text := range pathFiles {
		g := readGraph(t, text, 1)
		require.Len(t, g.Edges, 2)
		assert.Equal(t, []int{3, 0, 1, 1, 2}, []int{g.N, g.Edges[0].A, g.Edges[0].B, g.Edges[1].A, g.Edges[1].B}, text)
	}
}

func TestReadGraphKeepsPortsAndDrawsTheRest(t *testing.T) {
	const star = "a,port_a,b,port_b\n0,,1,5\n0,,2,\n0,,3,\n0,,4,\n0,,5,\n0,2,6,1\n"
	drawn := map[int]bool{}
	for seed := range uint64(60) {
		g := readGraph(t, star, seed)
		assert.Equal(t, g, readGraph(t, star, seed))
		assert.Equal(t, Edge{0, 2, 6, 1}, g.Edges[5])
		assert.Equal(t, 5, g.Edges[0].PortB)
		drawn[g.Edges[0].PortA] = true
	}
	assert.Len(t, drawn, 5)
}

func TestReadGraphRefuses(t *testing.T) {
	for text, want := range badGraphs {
		_, err := ReadGraph(strings.NewReader(text), "g", 1)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestGraphValidate(t *testing.T) {
	assert.NoError(t, Graph{N: 1}.Validate())
	assert.ErrorContains(t, Graph{N: 2}.Validate(), "2 separate pieces")
	assert.ErrorContains(t, Graph{2, []Edge{{0, 0, 2, 0}}}.Validate(), "edge 0: it joins 0 and 2, but the particles are 0 to 1")
	assert.ErrorContains(t, Graph{2, []Edge{{0, -1, 1, 0}}}.Validate(), "port -1")
	assert.ErrorIs(t, Graph{N: MaxParticles + 1}.Validate(), errTooMany)
}

func TestGenerateGraph(t *testing.T) {
	for name, least := range map[string]int{"path": 1, "cycle": 3} {
		for n := least; n < 30; n++ {
			g, err := GenerateGraph(name, n, uint64(n))
			require.NoError(t, err)
			require.NoError(t, g.Validate())
			assert.Equal(t, n, g.N)
			assert.Len(t, g.Edges, map[string]int{"path": n - 1, "cycle": n}[name])
		}
		_, err := GenerateGraph(name, least-1, 1)
		assert.Error(t, err)
	}
	_, err := GenerateGraph("star", 5, 1)
	assert.ErrorContains(t, err, "choose from cycle, path")
}
