package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/amoebot-emu/amoebot"

// The first rule whose pattern matches a package says what it may import of this
// module and of NATS. docs/architecture.md draws the same order.
var importRules = []struct{ packages, mayImport string }{
	{`topology|proto`, ``},
	{`internal/(action|lattice|subject|resend|suggest)`, `topology|proto`},
	{`particle`, `topology|proto|internal/action`},
	{`particle/particletest`, `topology|particle|internal/.*`},
	{`particle/.*`, `topology|particle(/.*)?`},
	{`coordinator`, `topology|proto|internal/lattice`},
	{`internal/actor`, `proto|internal/action`},
	{`internal/model`, `topology|proto|internal/(action|lattice)`},
	{`internal/(observer|adversary)`, `topology|proto|internal/(action|lattice|model|suggest)`},
	{`internal/link`, `proto|internal/(resend|subject)|nats`},
	{`internal/engine/natsengine`, `topology|proto|coordinator|internal/(action|actor|adversary|engine|link|model|observer|resend|subject)|nats`},
	{`internal/engine(/.*)?`, `topology|proto|coordinator|internal/(action|actor|adversary|engine|model|observer|resend)`},
	{`internal/run`, `topology|proto|internal/(action|adversary|engine(/.*)?|model|observer|suggest)`},
	{`internal/.*`, `topology|proto|particle(/.*)?|internal/.*`},
	{`cmd/.*`, `topology|proto|particle(/.*)?|internal/.*|cmd/.*`},
}

func allowed(pkg, imported string) bool {
	whole := func(pattern, s string) bool { return regexp.MustCompile(`^(` + pattern + `)$`).MatchString(s) }
	name, ours := strings.CutPrefix(imported, module+"/")
	if strings.HasPrefix(imported, "github.com/nats-io/") {
		name, ours = "nats", true
	}
	for _, r := range importRules {
		if whole(r.packages, pkg) {
			return !ours || whole(r.mayImport, name)
		}
	}
	return false
}

func TestImportsPointOneWayAndPackagesSayTheirJob(t *testing.T) {
	documented := map[string]bool{}
	require.NoError(t, filepath.WalkDir("../..", func(path string, d fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "testdata") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		pkg := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), "../../")
		documented[pkg] = documented[pkg] || file.Doc != nil
		for _, spec := range file.Imports {
			assert.True(t, allowed(pkg, strings.Trim(spec.Path.Value, `"`)), "%s imports %s", path, spec.Path.Value)
		}
		return nil
	}))
	assert.Contains(t, documented, "internal/actor")
	for pkg, has := range documented {
		assert.True(t, has, "%s has no doc comment", pkg)
	}
}

func TestImportRulesCanFail(t *testing.T) {
	assert.False(t, allowed("particle/line", module+"/internal/model"))
	assert.False(t, allowed("internal/actor", "github.com/nats-io/nats.go"))
	assert.False(t, allowed("coordinator", module+"/particle"))
	assert.False(t, allowed("newfolder", "fmt"))
}
