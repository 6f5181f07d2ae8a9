package topology

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

// Only the objects join the two particles.
var bridge = Scene{
	Shape:   Contracted(Node{0, 0}, Node{2, 0}),
	Roles:   []string{"", RoleLeader},
	Objects: []Node{{1, 0}, {2, -1}},
}

// sceneFiles all hold bridge.
var sceneFiles = map[string]string{
	"table":         "x,y,role\n0,0,\n1,0,object\n2,0,leader\n2,-1,object\n",
	"role first":    "Role;X;Y\n OBJECT ;1;0\nN/A;0;0\n\" Leader \";2;0\n'object';2;-1\n",
	"spaces":        "# x y roles\n0 0 # none\n1 0 object\n2 0 leader # a, b\n2 -1 \"object\"\n",
	"comments":      "x,y,role\n0,0,# none\n1,0,object # a, b\n2,0,\"leader\" # c\n2,-1,object #\n",
	"comment first": "x,y,role,note\n0,0 # no,object\n1,0,object # a\n2,0,leader,#1\n2,-1,object\n",
	"row in a cell": "\"x,y,role\"\n\"0,0,\"\n\"1,0,object\"\n\"2,0,leader\"\n\"2,-1,object\"\n",
	"all columns":   "x,y,tail_x,tail_y,chirality,role\n0,0,,,cw,-\n1,0,1,0,NA,object\n2,0,,,cw,leader\n2,-1,,,,object\n",
	"JSON roles": `[{"x":1,"y":0,"role":"object"},{"x":0,"y":0,"role":null},
		{"head":[2,0],"Role":" Leader"},{"head":[2,-1],"tail":null,"role":"OBJECT"}]`,
	"JSON list": `{"objects":[[1,0],{"id":7,"head":[2,-1],"role":"object"}],
		"particles":[{"x":0,"y":0,"role":"none"},{"x":2,"y":0,"role":"leader"}]}`,
	"aminit": `{"particles":[{"tailPos":{"x":0,"y":0},"expansionDir":-1},{"tailPos":{"x":2,"y":0},"expansionDir":-1,"role":"leader"}],
		"objects":[{"identifier":3,"occupiedRel":[{"x":-1,"y":1},{"x":0,"y":0}],"position":{"x":2,"y":-1},"color":{"r":0.5}}]}`,
	"amalgo": `{"particles":[[0,0],{"x":2,"y":0,"role":"leader"}],"objects":[
		{"positionHistory":{"values":[{"x":1,"y":0},{"x":9,"y":9}],"rounds":[0,4]},"occupiedRel":[{"x":0,"y":0}]},
		{"positionHistory":{"values":[{"x":5,"y":5}]},"occupiedRel":[{"x":-3,"y":-6}]}]}`,
	"drawing": "L shape, with ■\no ■ L # leads\n# L\n   ■\n",
}

func withObjects(list string) string {
	return `{"particles":[[0,0]],` + "\n" + `"objects":` + list + "}"
}

// badScenes maps a file to a part of its message.
var badScenes = map[string]string{
	"x,y,role\n0,0,leader\n1,0,object\n2,0,LEADER":                  "line 4: a second leader, after line 2",
	`[{"x":0,"y":0,"role":"leader"},{"x":1,"y":0,"role":"leader"}]`: "line 1, particle 1: a second leader, after line 1, particle 0",
	"L\n L": "line 2: a second leader, after line 1",

	"x,y,role\n0,0,object":                          "line 2: there are only objects",
	"■ ■":                                           "line 1: there are only objects",
	"x,y,role\n0,0,object\n0,0":                     "line 2, an object: repeated node (0,0), already taken by line 3",
	"x,y,role\n0,0\n5,5,object":                     "at (0,0) (line 2), (5,5) (line 3, an object)",
	"x,y,tail_x,tail_y,role\n0,0,1,0,object":        "line 2: an object cannot be expanded",
	`[{"head":[0,0],"tail":[1,0],"role":"object"}]`: "line 1: an object cannot be expanded",
	"o ■ ←":                                         "points to no head",
	"■ ■ wall\n o":                                  "line 1: \"■ ■ wall\" may be a row or a title",
	"# L o\n o o":                                   "may be a row or a comment",
	"x,y,role\n0,0\n1,0,object.":                    `line 3: the role "object." may mean object`,
	"x,y,role\n0,0,\x1b[32mleader":                  "control character",
	"x,y,role\n0,0,gr\xf6\xdfe":                     "unknown code page",
	"0,0,object":                                    "need a header",
	"x,y,role\n0,0,team #1":                         `line 2: the role "team #1" may hold a comment`,
	"x,y,role,note\n0,0,leader # a, b":              "may hold a comment",
	"x,y,role\n0,0,#REF!":                           "a spreadsheet's error",
	"x,y,role,note\n0,0,\"a,b\" # c":                "closing quote",
	"x,y,role,Role\n0,0,a,b":                        `line 2: two roles are given, "a" and "b"`,
	"role,x,y\n,0,0\n\"Total\",1,0":                 "looks like a summary",
	"x,y,role\n0,0,\n1,0,sum":                       "looks like a summary",
	"x y role id\n0 0 7":                            "expected 4 values",
	`[{"x":0,"y":0,"role":["a"]}]`:                  "line 1: particle 0: the role is not text",
	`[{"x":0,"y":0,"role":true}]`:                   "the role is not text",
	`{"particles":[[0,0]],"roles":["leader"]}`:      `"roles" is not understood`,

	withObjects(`3`):                                     `line 2: "objects" is not a list`,
	withObjects(`{"x":1,"y":0}`):                         "not a list",
	withObjects("[[1,0],\n{}]"):                          "line 3: objects[1]: expected a node",
	withObjects(`[null]`):                                "neither a pair",
	withObjects(`[[[1,0],[2,0]]]`):                       "not a number",
	withObjects(`[{"x":1,"y":0,"nodes":[[2,0]]}]`):       `"nodes" is not understood`,
	withObjects(`[{"x":1,"y":0,"role":"leader"}]`):       "another role",
	withObjects(`[{"head":[1,0],"tail":[2,0]}]`):         "cannot be expanded",
	withObjects(`[{"position":[1,0]}]`):                  "expected a node",
	withObjects(`[{"x":1,"y":0,"occupiedRel":[[0,0]]}]`): "expected a node",
	withObjects(`[{"position":[1,0],"occupiedRel":[]}]`): "occupiedRel is empty",
	withObjects(`[{"position":[1,0],"occupiedRel":{}}]`): "not a list of nodes",

	withObjects(`[{"position":[1,0],"occupiedRel":[[0,0.5]]}]`):                    "occupiedRel y \"0.5\" is fractional",
	withObjects(`[{"position":[1e9,0],"occupiedRel":[[1e9,0]]}]`):                  "coordinate limit",
	withObjects(`[{"positionHistory":{"values":[]},"occupiedRel":[[0,0]]}]`):       "neither a pair",
	withObjects(`[{"position":[1,0],"positionHistory":{},"occupiedRel":[[0,0]]}]`): "one position",
}

var (
	oddRoles = []string{"a,b", "a;b|c", `5"`, `"a"`, "'a'", "#1", "a # b", "#n/a", "sum", "007", "x,y", "größe", `a\`,
		"=1+1", "+a", "-1", "@a", "'=a", `=f("a")`, "// a", "(a)", "<b>", "object."}
	jsonOnlyRoles = []string{"a\nb", "a\tb", "a\x00", "\x1b[0m", "a\u009b", "a–b", "＝a", "a\u200b", "'", strings.Repeat("a", 1<<16)}
)

func readScene(t require.TestingT, text string) Scene {
	s, err := ReadScene(strings.NewReader(text), "f")
	require.NoError(t, err)
	return s
}

func writtenScene(t require.TestingT, s Scene, format string) string {
	var b strings.Builder
	require.NoError(t, WriteScene(&b, s, format))
	return b.String()
}

func TestReadSceneForms(t *testing.T) {
	for name, text := range sceneFiles {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, bridge, readScene(t, text))
			_, err := Read(strings.NewReader(text), "f")
			assert.Regexp(t, `^f: line \d+: .*ReadScene`, err)
		})
	}
}

func TestReadSceneHasNilRolesWithoutAny(t *testing.T) {
	want := Scene{Shape: Contracted(Node{}), Objects: []Node{{1, 0}}}
	assert.Equal(t, want, readScene(t, "x,y,role\n0,0,NaN\n1,0,object"))
	assert.Equal(t, Scene{Shape: want.Shape}, readScene(t, withObjects("null")))
}

func TestReadSceneTakesEveryNodeOfAnObject(t *testing.T) {
	s := readScene(t, withObjects(`[{"position":[1,0],"occupiedRel":[[0,0],[1,0],[2,0],[3,0],[3,1]]}]`))
	assert.Equal(t, []Node{{1, 0}, {2, 0}, {3, 0}, {4, 0}, {4, 1}}, s.Objects)
}

func TestReadSceneTellsRowsFromTitles(t *testing.T) {
	led := Scene{Shape: Contracted(Node{}), Roles: []string{RoleLeader}}
	assert.Equal(t, led, readScene(t, "L # the only one"))
	assert.Equal(t, Scene{Shape: led.Shape}, readScene(t, "■ An L shape\nLL\no"))
	assert.Equal(t, []Node{{0, 0}, {1, 0}}, readScene(t, "■ ■ # ceiling\n o").Objects)
}

func TestReadSceneRefusesWithFileLineAndCause(t *testing.T) {
	for text, want := range badScenes {
		s, err := ReadScene(strings.NewReader(text), "f")
		if assert.ErrorContains(t, err, want, text) {
			assert.Regexp(t, `^f: .*line \d`, err.Error())
		}
		assert.Zero(t, s)
	}
}

func TestReadIgnoresRolesAndTheirFaults(t *testing.T) {
	for _, text := range []string{
		"x,y,role\n3,-1,leader\n4,-1,leader",
		"x,y,role\n3,-1,gr\xf6\xdfe\n4,-1,leader.",
		"role,x,y,Role\nteam #1,3,-1,b\na,4,-1,#REF!",
		`[{"x":3,"y":-1,"role":{"tail_of":1}},{"x":4,"y":-1,"role":"a","role":"b"}]`,
		`{"objects":0,"roles":["a"],"particles":[[3,-1],[4,-1]]}`,
	} {
		assert.Equal(t, pair, read(t, text), text)
	}
	for _, text := range []string{"x,y,role\n0,0\n1,0,object #wall", "x,y,role,role\n0,0\n1,0,a,object", withObjects(`{"x":1,"y":0}`)} {
		_, err := Read(strings.NewReader(text), "f")
		assert.ErrorIs(t, err, files.ErrHasObjects, text)
	}
}

func TestWriteScene(t *testing.T) {
	assert.Equal(t, "x,y,role\n0,0,\n2,0,leader\n1,0,object\n2,-1,object\n", writtenScene(t, bridge, "csv"))
	assert.JSONEq(t, `{"particles":[[0,0],{"x":2,"y":0,"role":"leader"}],"objects":[[1,0],[2,-1]]}`, writtenScene(t, bridge, "json"))
	assert.Equal(t, "o ■ L\n . ■\n", writtenScene(t, bridge, "text"))
	assert.Equal(t, written(t, pair, "csv"), writtenScene(t, Scene{Shape: pair, Roles: []string{"", ""}}, "csv"))
}

func TestWriteSceneKeepsRolesAsText(t *testing.T) {
	s := Scene{Shape: pair, Roles: []string{"=1+1", "007"}}
	assert.Equal(t, "x,y,role\n3,-1,\"'=1+1\"\n4,-1,\"007\"\n", writtenScene(t, s, "csv"))
	for _, role := range slices.Concat(oddRoles, jsonOnlyRoles) {
		s.Roles[0] = role
		for _, format := range []string{"csv", "tsv", "json"} {
			if format != "json" && slices.Contains(jsonOnlyRoles, role) {
				assert.ErrorContains(t, WriteScene(new(strings.Builder), s, format), "use json")
			} else {
				assert.Equal(t, s, readScene(t, writtenScene(t, s, format)), format)
			}
		}
	}
}

func TestWriteSceneRefusesWhatWouldNotComeBack(t *testing.T) {
	for role, want := range map[string]string{
		"root":     `particle 1: the role "root" has no mark in a drawing`,
		RoleLeader: "particle 1: a second leader, after particle 0",
		RoleObject: "put the node in Objects",
		"Root":     `would be read as "root"`,
		"none":     "would be read as no role",
		"\xff":     "not UTF-8",
	} {
		var b strings.Builder
		assert.ErrorContains(t, WriteScene(&b, Scene{Shape: pair, Roles: []string{RoleLeader, role}}, "text"), want)
		assert.Empty(t, b.String())
	}
}

// figure lists the places and roles of s, whatever its position and numbering.
func figure(s Scene) (list []string) {
	places := s.places()
	origin := places[0].Head
	for _, p := range places {
		if p.Head.Y < origin.Y || p.Head.Y == origin.Y && p.Head.X < origin.X {
			origin = p.Head
		}
	}
	roles := slices.Concat(s.Roles, slices.Repeat([]string{RoleObject}, len(s.Objects)))
	for i, p := range places {
		list = append(list, fmt.Sprintln(p.Head.X-origin.X, p.Head.Y-origin.Y, p.Tail.X-origin.X, p.Tail.Y-origin.Y, roles[i]))
	}
	slices.Sort(list)
	return list
}

func TestWriteSceneReadsBack(t *testing.T) {
	scenes := rapid.Custom(func(t *rapid.T) (s Scene) {
		for i, p := range randomShape(t) {
			if i > 0 && !p.Expanded() && rapid.Bool().Draw(t, "object") {
				s.Objects = append(s.Objects, p.Head)
			} else {
				s.Shape = append(s.Shape, p)
			}
		}
		s.Roles = make([]string, len(s.Shape))
		s.Roles[rapid.IntRange(0, len(s.Shape)-1).Draw(t, "leader")] = RoleLeader
		return s
	})
	for seed := range 150 {
		s := scenes.Example(seed)
		for _, format := range []string{"csv", "tsv", "json"} {
			require.Equal(t, s, readScene(t, writtenScene(t, s, format)), format)
		}
		require.Equal(t, figure(s), figure(readScene(t, writtenScene(t, s, "text"))))
	}
}
