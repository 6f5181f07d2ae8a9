package topology

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

var pair = Contracted(Node{3, -1}, Node{4, -1})

// pairFiles all hold pair.
var pairFiles = map[string]string{
	"plain":                  "3,-1\n4,-1\n",
	"header, no final break": "x,y\n3,-1\n4,-1",
	"byte-order mark":        "\ufeffx,y\n3,-1\n4,-1\n",
	"CRLF and DOS end":       "x,y\r\n3,-1\r\n4,-1\r\n\x1a",
	"CR":                     "x,y\r3,-1\r4,-1\r",
	"Unicode line breaks":    "x,y\u20283,-1\u00854,-1",
	"semicolons":             "sep=;\n3;-1\n4;-1\n",
	"tabs":                   "3\t-1\n4\t\t-1\t\n",
	"spaces":                 "  x   y\n  3  -1\n  4\u00a0-1 \n",
	"mixed separators":       "3,\t-1\n4 -1;\n",
	"Markdown":               "| y | x |\n|---|---|\n| -1 | 3 |\n| -1 | 4 |\n",
	"title":                  "Run 3 of 4, saved 2025\n\nx,y\n3,-1\n4,-1\n",
	"title naming columns":   "Positions as x y\ny,x\n-1,3\n-1,4\n",
	"title, no header":       "A line of 2 particles\n3,-1\n4,-1\n",
	"padded by spreadsheet":  ",Shape,,\n,,,\n,x,y,\n,3,-1,\n,,,\n,4,-1,\n",
	"comments":               "# x and y are axial\n3,-1 # first, leads\n\n// 9,9\n% z\n4 -1 # a, b\n",
	"header in a comment":    "# y x\n-1.000e+00 3.000e+00\n-1.000e+00 4.000e+00\n",
	"columns in a comment":   "# columns: y, x\n-1,3\n-1,4\n",
	"case, order and index":  "Index,Y,X\n0,-1,3\n1,-1,4\n",
	"unnamed index":          ",x,y\n0,3,-1\n1,4,-1\n",
	"index named #":          "#,x,y\n1,3,-1\n2,4,-1\n",
	"other names":            "R (axial),Q (axial)\n-1,3\n-1,4\n",
	"labels":                 "name,x,y,note\n\"a, b; c\",3,-1,5\" disk\nno #2,4,-1\n",
	"cell of two lines":      "note,x,y\n\"one\ntwo\",3,-1\n,4,-1\n",
	"quoted":                 "\"x\",\"y\"\n\"3\", \"-1\"\n\"4\",\"-1\"\n",
	"row in one cell":        "\"x,y\"\n\"3,-1\"\n\"4,-1\"\n",
	"number forms":           "3.0,-10e-1\n+0.4E+01,-01.\n",
	"decimal commas":         "x;y\n3,0;-1,00\n4,0;-1,00\n",
	"fenced":                 "```json\n[[3,-1],[4,-1]]\n```\n",
	"tuples":                 "(3, -1),\n(4, -1)\n",
	"brackets":               "[3, -1]\n[4, -1]\n",
	"typographic":            "3,\u22121\n\uff14\uff0c\u20131\u200b\n",
	"absent tails":           "x,y,tail_x,tail_y\n3,-1,NA,NA\n4,-1,4,-1\n",
	"JSON pairs":             `[[3,-1],[4.0,"-1"]]`,
	"JSON objects":           `[{"id":"a#(","Y":-1,"X":3},{"x":4e0,"y":-1,"more":{"x":9}}]`,
	"JSON typed by hand":     "// two\n[ /* a\nb */ [3,\u22121], # c\n [4,-1],\n]",
	"Python list":            "[(3, -1), (4, -1)]",
	"run result": `{"n":2,"violations":[],"particles":[{"id":0,"start":[0,0],"head":[3,-1],"tail":null},
		{"id":1,"start":[0,1],"head":[4,-1],"tail":null,"state":"leader"}]}`,
	"aminit": `{"objects":[],"particles":[{"tailPos":{"x":3,"y":-1},"expansionDir":-1,"chirality":false},
		{"tailPos":{"x":4,"y":-1},"expansionDir":-1,"chirality":false}]}`,
	"amalgo": `{"particles":[
		{"tailPositionHistory":{"values":[{"x":3,"y":-1},{"x":7,"y":7}]},"expansionDirHistory":{"values":[-1,2,-1,4,-1]}},
		{"tailPositionHistory":{"values":[{"x":4,"y":-1}]},"expansionDirHistory":{"values":[-1]}}]}`,
}

// badFiles maps a file to a part of its message.
var badFiles = map[string]string{
	"":                                "the shape is empty",
	"x,y\n":                           "the shape is empty",
	"[]":                              "the shape is empty",
	"PK\x03\x04\x14\x00\x00\x00abcde": "not a text file",
	"0,0\n\n0.5,1":                    `line 3: x "0.5" is fractional`,
	"0,1.00000000000000000001":        "is fractional",
	"0,1e-999999999":                  "is fractional",
	"0,1e999999999":                   "past the limit",
	"0,4294967296":                    "past the limit",
	"0,1000000001":                    "past the limit",
	"0,0\n1,0\n0,0":                   "line 3: repeated node (0,0), already taken by line 1",
	"0,0\n1,0\n5,5":                   "2 separate pieces, at (0,0) (line 1), (5,5) (line 3)",
	"O,0\n1,0":                        `line 1: x "O" is not a number`,
	"NaN,NaN\n1,0":                    "line 1",
	"#N/A,0\n1,0":                     `line 1: x "#N/A" is not a number`,
	"first 0 0\n1 0":                  "line 1",
	"x=0,y=0\n1,0":                    "line 1",
	"row,col\n0,0":                    "line 1: columns and rows do not say which nodes touch: give --coordinates",
	"east,north\n0,0":                 "nor a header with the columns x,y",
	"0,0,0\n1,1,0":                    "need a header",
	"0,0;1,0":                         "one pair or two",
	"(0,0) (1,0)":                     "line 1",
	"x;y\n1,000;0":                    "ambiguous",
	"x,y\n0,0\n1":                     "line 3: y is missing",
	"x,y\n0,0,1":                      "expected 2 values, found 3",
	"id x y w\n0 0 1":                 "expected 4 values, found 3",
	"x,y\n0,0\nTotal,1":               "line 3",
	"x,y,X\n0,0,0":                    "two columns give x",
	"a,0,0\nid,x,y\nb,1,0":            "line 1: a row stands above the header",
	"c,x,y\nred,0,0\n#f00,1,0":        "line 3: \"#f00,1,0\" may be a row or a comment",
	"x,y,tail\n0,0,1":                 `column "tail" is not understood`,
	"x,y,tail_x,tail_y\n0,0,1,":       "line 2: tail_y is missing",
	"x,y,tail_x,tail_y\n0,0,1,1":      "line 2: head (0,0) and tail (1,1) are not adjacent",
	"x,y,chirality\n0,0,cw\n1,0,ccw":  "line 3: mixed chirality",
	strings.Repeat("1,", 40000):       "line 1: longer than the limit",
	"[[0,0],\n[1,0.5]]":               `line 2: particle 1: y "0.5" is fractional`,
	"[[0,0],[0,0]]":                   "line 1, particle 1: repeated node",
	"[[0,0],\n[1,0]\n[2,0]]":          "line 3: invalid JSON",
	"[[0,0]]\n[[1,0]]":                "line 2: invalid JSON",
	"[[0,0],[1,":                      "invalid JSON",
	"[[0,0,0]]":                       "neither a pair",
	"[[0,null]]":                      "y is missing",
	`{"n":3}`:                         "expected a list of particles",
	`{"particles":[],"nodes":[]}`:     "a second list",
	`{"objects":[{}]}`:                "has objects",
	`[{"x":0,"y":0,"X":1}]`:           "two members give x",
	`[{"x":0,"y":0,"tail":[1,0]}]`:    "exactly one position",
	`[{"x":0,"y":0,"expanded":true}]`: "not understood",
	`[{"head":null}]`:                 "head position is neither a pair",
	`[{"tailPos":[0,0]}]`:             "expansion direction is missing",
	"o o\no o":                        "line 2: column 1: 'o' is between two nodes",
	"o o p\n o o":                     "line 1: column 5: unexpected 'p'",
	"o o top\n o o":                   "line 1: column 5",
	"o o\n\to":                        `line 2: column 1: unexpected '\t'`,
	"o o\n\n\n o":                     "2 separate pieces",
	"# o\n o o":                       "may be a row or a comment",
	"o # o":                           "column 3: unexpected '#'",
	"id,x,y\n1,0,1\n2,1,0\nTotal,1,1": "line 4: \"Total,1,1\" looks like a summary",
	`[{"x":null,"y":0}]`:              "x is missing",
	"o →":                             "points to no head",
	"→ o ←":                           "points to no head",

	`[{"tailPos":[0,0],"expansionDir":3}]`: "expansion direction is 3",
	`[{"tailPos":[0,0],"expansionDir":-1,"chirality":true},
	  {"tailPos":[1,0],"expansionDir":-1,"chirality":false}]`: "line 2: particle 1: mixed chirality",
}

func read(t require.TestingT, text string) Shape {
	s, err := Read(strings.NewReader(text), "f")
	require.NoError(t, err)
	return s
}

func TestReadForms(t *testing.T) {
	for name, text := range pairFiles {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, pair, read(t, text))
			assert.Equal(t, Scene{Shape: pair}, readScene(t, text))
		})
	}
}

func TestReadEncodings(t *testing.T) {
	const western = "Größe\nx;y\n3;–1\n4;–1\n"
	for e, text := range map[encoding.Encoding]string{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM):    western,
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM):       western,
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM): western,
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM):    western,
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM):          western,
		charmap.Windows1252: western,
		charmap.Windows1251: "Фигура\nx;y\n3;–1\n4;–1\n",
		japanese.ShiftJIS:   "形の表\nx,y\n3,-1\n4,-1\n",
	} {
		encoded, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		assert.Equal(t, pair, read(t, encoded), "%v", e)
	}
}

func TestReadRefusesWithFileLineAndCause(t *testing.T) {
	for text, want := range badFiles {
		s, err := Read(strings.NewReader(text), "f")
		if assert.ErrorContains(t, err, want, "%.40q", text) {
			assert.Regexp(t, `^f: .{1,200}$`, err.Error())
		}
		assert.Nil(t, s)
		if !errors.Is(err, files.ErrHasObjects) {
			_, sceneErr := ReadScene(strings.NewReader(text), "f")
			assert.Equal(t, err, sceneErr)
		}
	}
	_, err := Read(strings.NewReader("0,0"), "F.JSON")
	assert.ErrorContains(t, err, "invalid JSON")
}

func TestReadExpandedParticles(t *testing.T) {
	want := Shape{{Node{0, 0}, Node{1, -1}}, {Node{2, -1}, Node{2, -1}}}
	for _, text := range []string{
		"Head X,Head Y,colour,Tail X,Tail Y\n0,0, #f00,1,-1\n2,-1\n",
		`[{"x":0,"y":0,"tail_x":1,"tail_y":-1},[2,-1]]`,
		`[{"head":{"x":0,"y":0},"tail":[1,-1]},{"head":[2,-1]}]`,
		`{"particles":[{"tailPos":{"x":1,"y":-1},"expansionDir":4},{"tailPos":{"x":2,"y":-1},"expansionDir":-1}]}`,
		"o\n ↖ o\n",
	} {
		assert.Equal(t, want, read(t, text), text)
	}
}

func TestReadDrawing(t *testing.T) {
	want := Contracted(Node{0, 0}, Node{1, 0}, Node{0, -1}, Node{2, -1}, Node{1, -2})
	for _, text := range []string{
		" o o\no . o\n o\n",
		"An open ring, 5 particles\r\n\r\n. . . .\r\n . * * . # top\r\n# middle\r\n. ●   X\r\n . O\r\n\r\n",
	} {
		assert.Equal(t, want, read(t, text), text)
	}
}

func TestReadRefusesHugeFilesUnread(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "huge.csv"))
	require.NoError(t, err)
	defer f.Close()
	require.NoError(t, f.Truncate(1<<30+1))
	_, err = Read(f, "huge.csv")
	assert.ErrorContains(t, err, "larger than the limit of 1 GiB")
}

func TestReadReportsAFailedRead(t *testing.T) {
	broken := errors.New("broken")
	for _, start := range []string{"0,0\n", "0,0" + strings.Repeat("\n", 5000)} {
		_, err := Read(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), "-")
		assert.EqualError(t, err, "standard input: broken")
	}
}

func written(t require.TestingT, s Shape, format string) string {
	var b bytes.Buffer
	require.NoError(t, Write(&b, s, format))
	return b.String()
}

func TestWrite(t *testing.T) {
	assert.Equal(t, "x,y\n3,-1\n4,-1\n", written(t, pair, "csv"))
	assert.JSONEq(t, "[[3,-1],[4,-1]]", written(t, pair, "json"))
	assert.Equal(t, " o o\no . o\n o o\n", written(t, generate(t, "ring", 6, 0, 1), "text"))
	assert.ErrorContains(t, Write(io.Discard, pair, "xml"), `unknown format "xml"`)
	assert.ErrorContains(t, Write(io.Discard, nil, "text"), "empty")
	var diagonal []Node
	for y := range int32(40000) {
		diagonal = append(diagonal, Node{0, y})
	}
	assert.ErrorContains(t, Write(io.Discard, Contracted(diagonal...), "text"), "larger than the limit")
}

func randomShape(t *rapid.T) Shape {
	name := rapid.SampledFrom(contractedGenerators()).Draw(t, "name")
	s := generate(t, name, rapid.IntRange(1, 60).Draw(t, "n"), rapid.Float64Range(0, 0.9).Draw(t, "holes"), rapid.Uint64().Draw(t, "seed"))
	for i := range rapid.IntRange(0, len(s)).Draw(t, "expansions") {
		head := s[i].Tail.Step(Dir(rapid.IntRange(0, 5).Draw(t, "direction")))
		if _, taken := s.owners()[head]; !taken {
			s[i].Head = head
		}
	}
	return s
}

func TestWriteReadsBack(t *testing.T) {
	shapes := rapid.Custom(randomShape)
	for seed := range 150 {
		s := shapes.Example(seed)
		for _, format := range []string{"csv", "tsv", "json"} {
			require.Equal(t, s, read(t, written(t, s, format)), format)
		}
		require.Equal(t, normal(s), normal(read(t, written(t, s, "text"))))
	}
}
