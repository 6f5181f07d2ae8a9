package topology

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// foreignShape is a file of another tool. want is its heads, or a part of its error;
// warning is a part of its only warning, or "" if it has none.
type foreignShape struct{ text, coordinates, want, warning string }

const three = "(0,0)(1,0)(2,0)"

var foreignShapes = map[string][]foreignShape{
	"pandas' default header": {
		{"0,1\n0,0\n1,0\n2,0", "", "(0,1)" + three, `line 1: "0,1" is read as a particle, but may be a header`},
		{"0\t1\n0\t0\n", "", "(0,1)(0,0)", "may be a header"},
		{",0,1\n,0,0\n", "", "(0,1)(0,0)", ""},
		{"0,1\n0,0\n0,1", "", "(0,0)(0,1)", ""},
		{"0,1\n5,5\n6,5", "", "(5,5)(6,5)", ""},
		{"0,1\n0.0,0.0\n0.5,0.866", "cartesian", "(0,0)(0,1)", ""},
		{"0,1\n5,5\n7,5", "", "not connected", ""},
		{"0,1", "", "(0,1)", ""},
		{"x,y\n0,1\n0,0", "", "(0,1)(0,0)", ""},
		{"(0, 1)\n(0, 0)", "", "(0,1)(0,0)", ""},
		{"0,1,2\n0,0,0\n1,0,0", "", "need a header", ""},
	},
	"columns without names": {
		{",0,1\n0,0,0\n1,1,0\n7,2,0", "", three, ""},
		{",Unnamed: 0,0,1\n0,0,0,0\n1,1,1,0\n2,2,2,0", "", three, ""},
		{"   0  1\n0  0  0\n1  1  0\n2  2  0", "", three, ""},
		{"\"\",\"V1\",\"V2\"\n\"1\",0,0\n\"2\",1,0\n\"3\",2,0", "", three, ""},
		{"Var1,Var2\n0,0\n1,0\n2,0", "", three, ""},
		{",0,1,2\n0,0,0,5\n1,1,0,6", "", "need a header", ""},
		{"x1,x2,y1,y2\n0,1,0,0", "", "line 1", ""},
	},
	"row names": {
		{"\"x\" \"y\"\n\"1\" 0 0\n\"2\" 1 0\n\"3\" 2 0", "", three, ""},
		{"\"V1\" \"V2\"\n\"9\" 0 0\n\"b\" 1 0\n\"3\" 2 0", "", three, ""},
		{"y x\n1 0 0\n2 0 1\n3 0 2", "", three, "is taken for an index"},
		{"x y\n0 0 7\n0 1 7", "", "expected 2 values", ""},
		{"\"x\",\"y\"\n\"0\",\"0\",\"7\"", "", "expected 2 values", ""},
		{"\"x\" \"y\"\n\"1\" 0 0\n1 0", "", "line 3", ""},
	},
	"size and count": {
		{"50\n3\n0 0\n1 0\n2 0", "", three, ""},
		{"50 40\n3\n0 0\n1 0\n\n2 0\n", "", three, ""},
		{"3\n0,0\n1,0\n2,0", "", three, ""},
		{"50\n2\n0 1\n0 0", "", "(0,1)(0,0)", ""},
		{"50 50\n4\n0 0\n1 0\n2 0", "", "line 2: 4 is not a pair x,y, nor the number of rows that follow, which is 3", ""},
		{"0 0\n1\n1 0", "", "line 2", ""},
	},
	"columns and rows": {
		{"# col,row\n0,0\n1,0\n1,1", "", "line 1: columns and rows do not say which nodes touch", ""},
		{"# r c\n0 0\n0 1", "", "give --coordinates", ""},
		{`[{"col":0,"row":0}]`, "", "give --coordinates", ""},
		{"# col,row\n0,0\n1,0\n1,1", "even-r", "(0,0)(1,0)(0,1)", ""},
		{"id,Row,Column\n1,2,0\n2,2,1", "odd-r", "(-1,2)(0,2)", ""},
		{`[{"row":2,"col":0}]`, "odd-r", "(-1,2)", ""},
		{"col,row\nNaN,0", "odd-r", `line 2: x "NaN" is not a number`, ""},
		{"row,x,y\n7,0,0", "", "(0,0)", ""},
		{"One row per column\n0,0", "", "(0,0)", ""},
		{"# odd-r offsets\nx,y\n0,0", "", "(0,0)", `mentions "odd-r"`},
		{"# each is a pair (col, row) of mine\n0,0", "", "(0,0)", `mentions "col, row"`},
		{"# converted from odd-r\n0,0", "axial", "(0,0)", ""},
		{"1,0\n2,1", "doubled", "(0,0)(0,1)", ""},
		{"0,0\n1,0", "doubled", "line 2: (1,0) is between two nodes", ""},
		{"o o", "odd-r", "a drawing is in axial coordinates", ""},
		{`[{"tailPos":[0,0],"expansionDir":-1}]`, "odd-r", "AmoebotSim file is in axial", ""},
		{"0,0", "polar", "choose from axial, odd-r", ""},
	},
	"Cartesian points": {
		{"0,0\n0.5,1", "", "give --coordinates cartesian", ""},
		{"0,0\n0.5,1\n0,2", "cartesian", "(0,0)(0,1)(-1,2)", ""},
		{"x;y\n0;0\n0,5;0,866\n0;1,732", "cartesian", "(0,0)(0,1)(-1,2)", ""},
		{"0,0\n1,0\n0.5,0.87\n1.2,0.87", "cartesian", "line 4: the point (1.2, 0.87) is no node", ""},
		{"0,0\n1,0\n1,1", "cartesian", "line 3", ""},
		{"0,0\n2,0", "cartesian", "not connected", ""},
		{"0,1e300", "cartesian", "past the limit", ""},
	},
	"a third coordinate": {
		{"x,y,z\n0,0,0\n1,0,5\n2,0,9", "", "line 3: z varies", ""},
		{`[{"x":0,"y":0,"z":0},{"x":1,"y":0,"z":1}]`, "", "z varies", ""},
		{`[{"head":{"x":0,"y":0,"z":0}},{"head":{"x":1,"y":0,"z":1}}]`, "", "z varies", ""},
		{"x,y,z\n0,0,0\n1,0,-1\n2,0,0", "", "line 4: z varies", ""},
		{"x,y,z\n0,0,0\n1,0,-1", "odd-r", "z varies", ""},
		{"q,r,s\n0,0,0\n1,0,1", "", "z varies", ""},
		{"x,y,z\n0,0,.5\n1,0,0.50\n2,0,0.5 # last", "", three, ""},
		{"q,r,s\n0,0,0\n1,0,-1\n2,0,-2", "", three, ""},
		{`[{"q":0,"r":0,"s":0},{"q":1,"r":0,"s":-1}]`, "", "(0,0)(1,0)", ""},
		{"x,y,z\n0,0,red", "", "(0,0)", `ignored the values of "z"`},
	},
	"ignored columns": {
		{"id,x,y,leader,state\n1,0,0,1,a", "", "(0,0)", `f: ignored the values of "leader", "state"; for a leader, an object or another start, use the name role`},
		{`[{"x":0,"y":0,"isObject":true}]`, "", "(0,0)", `"isObject"; for a leader`},
		{"x,,y\n0,5,0", "", "(0,0)", `"column 2"`},
		{"x,y,a,b,c,d,e,f,g,h,j,k,l,m,o\n0,0" + strings.Repeat(",1", 13), "", "(0,0)", `"m" and others`},
		{",index,x,y,role\n0,0,0,0,leader", "", "(0,0)", ""},
		{"# x y are axial\n0 0", "", "(0,0)", ""},
		{pairFiles["run result"], "", "(3,-1)(4,-1)", ""},
		{pairFiles["amalgo"], "", "(3,-1)(4,-1)", ""},
	},
	"code pages": {
		{"id|x|y|no\n\x83|1|2|3", "", "(1,2)", "different code pages"},
	},
	"HexJSON": {
		{`{"layout":"odd-r","hexes":{"b":{"q":0,"r":2,"n":"B"},"a":{"q":0,"r":1}}}`, "", "(-1,2)(0,1)", ""},
		{`{"hexes":{"a":{"q":1,"r":0,"colour":"red"}},"layout":"even-q"}`, "even-q", "(1,-1)", `"colour"`},
		{`{"layout":"odd-r","hexes":{"a":{"q":0,"r":0}}}`, "even-r", "is in odd-r coordinates", ""},
		{`{"hexes":{"a":{"q":0,"r":0}}}`, "", `"layout" is ""`, ""},
		{"{\"hexes\":{\n\"a\":{\"q\":0}},\n\"layout\":\"odd-r\"}", "", "line 2: particle 0: y is missing", ""},
		{`{"layout":"odd-r","hexes":[]}`, "", "not an object", ""},
	},
	"formats that are not read": {
		{"PK\x03\x04\x14\x00", "", ".xlsx", ""},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00", "", ".xls spreadsheet", ""},
		{"%PDF-1.4\n1 0 obj\n", "", "a PDF document", ""},
		{"<?xml version=\"1.0\"?>\n<particles><p x=\"0\"/></particles>", "", `XML with the root "particles"`, ""},
		{"graph [\n node [ id 0 ]\n]", "", "this is GML", ""},
		{"graph { 0 -- 1 }", "", "this is DOT, which is read as a graph", ""},
		{"<My own shape>\n0,0", "", "(0,0)", ""},
	},
}

// requireOutcome compares what a reader gave with a row of a table such as foreignShapes.
func requireOutcome(t *testing.T, text, want, warning, got string, warnings []string, err error) {
	t.Helper()
	if err != nil {
		assert.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "\n")
	} else {
		assert.Equal(t, want, got, text)
	}
	if warning == "" {
		assert.Empty(t, warnings, text)
	} else if assert.Len(t, warnings, 1, text) {
		assert.Contains(t, warnings[0], warning, text)
	}
}

func TestReadShapesOfOtherTools(t *testing.T) {
	for kind, files := range foreignShapes {
		t.Run(kind, func(t *testing.T) {
			for _, f := range files {
				var warnings []string
				s, err := ReadOptions{f.coordinates, func(w string) { warnings = append(warnings, w) }}.ReadScene(strings.NewReader(f.text), "f")
				heads := ""
				for _, p := range s.Shape {
					heads += p.Head.String()
				}
				require.Equal(t, strings.HasPrefix(f.want, "("), err == nil, "%q: %v", f.text, err)
				requireOutcome(t, f.text, f.want, f.warning, heads, warnings, err)
			}
		})
	}
}

// Each system is written here from its picture, and not by inverting the reader's formula.
func TestCoordinateSystemsKeepTheShape(t *testing.T) {
	height := math.Sqrt(3) / 2
	// along is a node's distance along its row, or its column.
	along := func(a, b int32) float64 { return float64(a) + float64(b)/2 }
	odd := func(n int32) float64 { return float64(n&1) / 2 }
	for _, system := range []struct {
		name string
		pair func(v Node) (any, any)
	}{
		{"axial", func(v Node) (any, any) { return v.X, v.Y }},
		{"odd-r", func(v Node) (any, any) { return along(v.X, v.Y) - odd(v.Y), v.Y }},
		{"even-r", func(v Node) (any, any) { return along(v.X, v.Y) + odd(v.Y), v.Y }},
		{"odd-q", func(v Node) (any, any) { return v.X, along(v.Y, v.X) - odd(v.X) }},
		{"even-q", func(v Node) (any, any) { return v.X, along(v.Y, v.X) + odd(v.X) }},
		{"doubled", func(v Node) (any, any) { return 2 * along(v.X, v.Y), v.Y }},
		{"cartesian", func(v Node) (any, any) { return along(v.X, v.Y), v.Y }},
		{"cartesian", func(v Node) (any, any) { return along(v.X, v.Y), fmt.Sprintf("%.1f", height*float64(v.Y)) }},
		{"cartesian", func(v Node) (any, any) { return height * float64(v.X), along(v.Y, v.X) }},
		{"cartesian", func(v Node) (any, any) { return along(v.X, v.Y) + 0.2, height*float64(v.Y) - 0.3 }},
	} {
		for _, want := range []Shape{generate(t, "blob", 200, 0.3, 1), generate(t, "expanded-ring", 9, 0, 1)} {
			table, list := "x,y,tail_x,tail_y\n", "["
			for _, p := range want {
				x, y := system.pair(p.Head)
				tailX, tailY := system.pair(p.Tail)
				table += fmt.Sprintf("%v,%v,%v,%v\n", x, y, tailX, tailY)
				list += fmt.Sprintf(`{"head":[%v,%v],"tail":[%v,%v]},`, x, y, tailX, tailY)
			}
			for _, text := range []string{table, list + "]"} {
				s, err := ReadOptions{Coordinates: system.name}.ReadScene(strings.NewReader(text), "f")
				require.NoError(t, err, system.name)
				require.Equal(t, normal(want), normal(s.Shape), system.name)
			}
		}
	}
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	file, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return file
}

func TestReadDoubleByteText(t *testing.T) {
	for _, e := range []encoding.Encoding{japanese.ShiftJIS, simplifiedchinese.GBK, traditionalchinese.Big5} {
		lead := map[encoding.Encoding]string{japanese.ShiftJIS: "\x95", simplifiedchinese.GBK: "\x96", traditionalchinese.Big5: "\xb3"}[e]
		for _, second := range `|\[]{}` {
			letter := lead + string(second)
			for _, text := range []string{
				"name x y\n? 3 -1\na? 4 -1", "?|x|y\n?|3|-1\n?|4|-1", "? y x\n1 -1 3\n2 -1 4", `[{"n":"?","x":3,"y":-1},[4,-1]]`,
			} {
				assert.Equal(t, pair, read(t, strings.ReplaceAll(text, "?", letter)), "%v %q %q", e, letter, text)
			}
		}
	}
	assert.Equal(t, pair, read(t, encoded(t, japanese.ShiftJIS, "３，－１\n４，－１")))
	assert.Equal(t, pair, read(t, encoded(t, charmap.Windows1252, "name|x|y\nJosé|3|-1\nZoé|4|-1")), "here the | does separate")
	assert.Equal(t, 3, readGraph(t, encoded(t, japanese.ShiftJIS, "ポ 表\n表 東京"), 1).N)

}
