package topology

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// foreignGraph is a foreignShape for graphs. want is its edges, or a part of its error.
type foreignGraph struct{ text, want, warning string }

const path3 = "0-1 1-2"

func graphML(body string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?>` + "\n" + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` +
		`<key id="w" attr.name="weight"/><key id="p" attr.name="port_b"/><graph edgedefault="undirected">` + "\n" + body + "</graph></graphml>"
}

const (
	abcNodes = `<node id="a"/><node id="b"/><node id="c"/>`
	abcEdges = `<edge source="a" target="b"/><edge source="b" target="c"/>`
	pattern  = "%%MatrixMarket matrix coordinate pattern symmetric\n"
)

var foreignGraphs = map[string][]foreignGraph{
	"headers": {
		{"0,1\n1,2", path3, `line 1: "0,1" is read as an edge, but may be a header`},
		{"0,1\n0,1\n1,2", path3, ""},
		{"0,1\n2,1\n1,0", "2-1 1-0", ""},
		{"0,1\n5,6\n6,7", path3, ""},
		{"0,1\nann,bob\nbob,cy", path3, ""},
		{",0,1\n0,0,1\n1,1,2", path3, ""},
		{"\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3", path3, ""},
		{"\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"", path3, ""},
		{"# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2", path3, ""},
		{"Source,Target,Id,Type\n0,1,7,Undirected\n1,2,8,Undirected", path3, `ignored the values of "Type"`},
		{"Graph {n=3}\nof mine\n1,2\n2,3", path3, ""},
		{"a -- b\nb -- c", "line 1: an edge is drawn with --", ""},
		{"# mine\n0 -> 1\n1 -> 2", "line 2: an edge is drawn with ->", ""},
		{"a,b,id\nb,c,id\nc,d,id", path3, `read as the header, though "b" is also a particle`},
		{"0 1\n2 3\n3 4", path3, "if it is an edge, the graph is not connected"},
		{"foo,bar\n5,6\n6,7", "neither a row nor a header", ""},
	},
	"weights": {
		{"0 1 {}\n1 2 {}", path3, ""},
		{"0 1 {'weight': 2, 'c': [1, 2]}\n1 2 {}", path3, `ignored the values of "weight", "c"`},
		{"0 1 0.5\n1 2 1e3", path3, "as weights"},
		{"% sym positive\n% 2 3 3\n1 2 5 1100\n2 3 1 1200", path3, "as weights"},
		{"% bip unweighted\n1 2\n2 3", "bipartite", ""},
		{"% bip unweighted\n1 2\n3 2", "0-1 2-1", ""},
		{"0 1 2\n1 2\n", "line 2: 2 values, but the first row has 3", ""},
		{"0 1 {'port': 2}", `"port" is not understood`, ""},
		{"#x.py\n# GMT today\n# \n0 1 2\n1 2 0\n2 0 1", "adjacency list", ""},
	},
	"both directions": {
		{"0 1\n1 0\n1 2\n2 1", path3, ""},
		{"1 2\n2 3\n3 2", path3, "1 of the 2 are listed one way only"},
		{"1 2\n2 1\n2 1", "repeated edge", ""},
		{"3 2\n0 1\n1 0\n1 2\n2 1", "the numbers of particles and edges", ""},
		{"a,b,port_a,port_b\n0,1,2,3\n1,0,2,3", "line 3: the edge has other ports than its reverse, on line 2", ""},
	},
	"names": {
		{"zoe ann\nann bob", path3, ""},
		{"My graph\nsource,target\nNew York,b\nb,a # last", path3, ""},
		{"a b\nb c", path3, `"a b" is read as an edge`},
		{"a,b\na,b\nb,c", path3, ""},
		{"a b {}\nb c {}", path3, ""},
		{"a b 0.5\nb c 2", path3, "as weights"},
		{"c a\na b\nb d", "0-1 1-2 2-3", ""},
		{"a b id\nb a 7", "0-1", `line 1 is read as the header, though "a" is also a particle`},
		{"(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}", path3, ""},
		{"v' v\nv C#\nC# C", "0-1 1-2 2-3", ""},
		{"hub 1\nhub 2.0", "0-1 0-2", `"hub" is read as the name`},
		{"ann 1\nbob 1\nbob 2", "0-1 2-1 2-3", "is read as the name"},
		{"ann bob\nbob u\nu v", "0-1 1-2 2-3", ""},
		{"1 2\n2 3\nTotal 3", `line 3: particle "Total" is not a number`, ""},
		{"ann,bob\nbob,NA", "line 2: particle \"NA\" stands for a missing value", ""},
		{"ann bob\n#bob cy", "may be a row or a comment", ""},
		{"ann bob\ncy di", `at particle "ann", particle "cy"`, ""},
	},
	"DOT": {
		{`strict graph "G" { 2; 1; 0; 0 -- "1" -- 2; 1 -- 0 } // end`, path3, ""},
		{"/* { **/ graph {\n a; b; c\n b -- {a c} }", "1-0 1-2", ""},
		{`graph { node [shape=box] subgraph s { "a{" -- b } b -- c [label=<<b>}</b>>] }`, path3, `"label"`},
		{"digraph { a -> b -> a }", "0-1", ""},
		{"digraph { a -> b -> c }", path3, "directions are ignored"},
		{"graph { a -- b; c }", `particle "c"`, ""},
		{"graph { a -- b; a -- b }", "edge 1: repeated edge", ""},
		{"graph { a -- {1 2 3 4 5 6 7 8} }", "more than 6 edges", ""},
		{"graph { subgraph s {a} b -- subgraph s {} }", "earlier subgraph", ""},
		{"graph { edge [tailport=1] a -- b }", "a default", ""},
		{"graph {\n a -> b }", "line 2: invalid DOT", ""},
		{"graph {\n a -- }", "line 2: invalid DOT", ""},
		{"graph { a } graph { b }", "a second graph", ""},
		{"graph " + strings.Repeat("{", 101), "nested deeper", ""},
	},
	"GraphML": {
		{graphML(abcEdges + abcNodes), path3, ""},
		{graphML(abcNodes + `<edge source="a" target="b"><data key="w">2</data></edge><edge source="b" target="c"/>`), path3, `"weight"`},
		{graphML(`<node id="10"/><node id="9"/><edge source="10" target="9"/>`), "1-0", ""},
		{graphML(abcNodes + abcEdges + `<node id="d"/>`), "not connected", ""},
		{graphML(abcNodes + abcEdges + `<node id="a"/>`), `two nodes are called "a"`, ""},
		{graphML(abcNodes + `<edge source="a" target="z"/>`), `line 3: particle "z" is not among the nodes`, ""},
		{graphML(`<hyperedge/>`), `"hyperedge" is not read`, ""},
		{graphML(`<node id="a"><graph/></node>`), "nested graph", ""},
		{graphML(`<node id="a">`), "line 3: invalid GraphML", ""},
	},
	"node-link JSON": {
		{`{"directed":false,"graph":{},"nodes":[{"id":0},{"id":1},{"id":2}],"links":[{"source":0,"target":1,"key":0},{"source":1,"target":2}]}`, path3, ""},
		{`{"edges":[{"source":[0,1],"target":"b","weight":2}],"nodes":[{"id":"b"},{"id":[0, 1]}]}`, "1-0", `"weight"`},
		{`{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0}]}`, "1-0", ""},
		{`[[1,2],[2,3]]`, path3, ""},
		{`[[1,2,3]]`, "an edge is a pair", ""},
		{`{"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}]}`, "particle 0 is not among the nodes", ""},
		{`{"nodes":[1,2,3],"links":[[1,2]]}`, "not connected", ""},
		{`{"nodes":[],"adjacency":[]}`, "no graph that is read", ""},
	},
	"Matrix Market": {
		{pattern + "% a comment\n3 3 2\n1 2\n2 3", path3, ""},
		{"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 .5\n2 1 .5", "0-1", `"weight"`},
		{"%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0", "1-0 2-1", ""},
		{"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0", "line 3: an entry of 0", ""},
		{"%%MatrixMarket matrix coordinate complex general\n", "is not read", ""},
		{pattern + "3 3 3\n1 2\n2 3", "line 2: the matrix should have 3 entries, but 2 follow", ""},
		{pattern + "3 2 1\n1 2", "not square", ""},
		{pattern + "2 2 1\n0 1", "outside the matrix", ""},
		{pattern + "9000000 9000000 1\n1 2", "not connected", ""},
		{pattern + "10000001 10000001 0", "more than the limit", ""},
	},
	"formats that are not read": {
		{"Creator \"me\"\ngraph\n[\n node [ id 0 ]\n]", "this is GML, which is not read", ""},
		{"<gexf><graph/></gexf>", "GEXF", ""},
		{"*Vertices 2\n*Edges\n1 2", "Pajek", ""},
		{"p edge 2 1\ne 1 2", "DIMACS", ""},
		{"\x1f\x8b\x08\x00", "gzip", ""},
	},
}

func TestReadGraphsOfOtherTools(t *testing.T) {
	for kind, files := range foreignGraphs {
		t.Run(kind, func(t *testing.T) {
			for _, f := range files {
				var warnings, edges []string
				g, err := ReadOptions{Warn: func(w string) { warnings = append(warnings, w) }}.ReadGraph(strings.NewReader(f.text), "g", 1)
				for _, e := range g.Edges {
					edges = append(edges, fmt.Sprintf("%d-%d", e.A, e.B))
				}
				requireOutcome(t, f.text, f.want, f.warning, strings.Join(edges, " "), warnings, err)
			}
		})
	}
}

func TestReadGraphKeepsPortsInEveryFormat(t *testing.T) {
	for _, text := range []string{
		"a,b,port_a\n0,1,2\n1,0,5",
		"from,to,port_a,port_b\nann,bob,2,5",
		"0 1 {'port_a': 2, 'port_b': 5}",
		"graph { a:2 -- b:5:n }",
		`graph { a -- b [tailport=2, port_b="5"] }`,
		graphML(`<node id="a"><port name="2"/></node><node id="b"/><edge source="a" target="b" sourceport="2"><data key="p">5</data></edge>`),
		`{"links":[{"source":0,"target":1,"sourcePort":2,"port_b":5}]}`,
	} {
		assert.Equal(t, []Edge{{0, 2, 1, 5}}, readGraph(t, text, 1).Edges, text)
	}
}

func TestReadDOTBoundsItsRecursion(t *testing.T) {
	for _, link := range []string{"--a", "--a:p", "--subgraph s{}"} {
		_, err := ReadGraph(strings.NewReader("graph{a"+strings.Repeat(link, 500_001)+"}"), "g", 1)
		assert.ErrorContains(t, err, "edges in one DOT statement", link)
	}
}

// The time and memory for each edge should not grow with the size.
func BenchmarkReadGraph(b *testing.B) {
	for _, f := range []struct{ name, start, edge, end string }{
		{"numbers", "", "%d %d {'weight': 2}\n", ""},
		{"names", "", "n%d n%d\n", ""},
		{"DOT", "strict graph {", "n%d -- n%d\n", "}"},
		{"GraphML", `<graphml><graph><node id="1"/>`, `<node id="%[2]d"/><edge source="%[1]d" target="%[2]d"/>`, "</graph></graphml>"},
		{"JSON", `{"links":[`, `{"source":%d,"target":%d},`, "]}"},
		{"MatrixMarket", pattern + "N N M\n", "%d %d\n", ""},
	} {
		for _, n := range []int{10_000, 300_000} {
			b.Run(fmt.Sprint(f.name, "/", n), func(b *testing.B) {
				var text strings.Builder
				text.WriteString(strings.Replace(f.start, "N N M", fmt.Sprint(n+1, n+1, n), 1))
				for i := range n {
					fmt.Fprintf(&text, f.edge, i+1, i+2)
				}
				text.WriteString(f.end)
				b.ReportAllocs()
				for b.Loop() {
					_, err := ReadGraph(strings.NewReader(text.String()), "g", 1)
					require.NoError(b, err)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/edge")
			})
		}
	}
}
