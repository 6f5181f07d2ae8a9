package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/amoebot-emu/amoebot"

// layers is the order of docs/architecture.md. A package imports only from its own
// layer and from those before it.
var layers = []string{
	"topology", "proto", "internal/core", "coordinator", "particle", "internal/engine", "internal/trace", "internal/run",
	"internal/viewer", "internal/search", "particle/particletest", "internal/study", "internal/cli", "cmd", "docs", "deploy",
}

func within(pkg, folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") }

// layerOf returns the index of the last layer that holds pkg, or -1.
func layerOf(pkg string) (layer int) {
	for layer = len(layers) - 1; layer >= 0 && !within(pkg, layers[layer]); {
		layer--
	}
	return layer
}

func allowed(pkg, imported string) bool {
	name, ours := strings.CutPrefix(imported, module+"/")
	isAlgorithm := strings.HasPrefix(pkg, "particle/") && pkg != "particle/particletest" || pkg == "docs/guides/tutorial"
	switch {
	case layerOf(pkg) < 0:
		return false
	case within(imported, "github.com/nats-io"):
		return within(pkg, "internal/engine/nats")
	case ours && isAlgorithm && (within(name, "internal") || name == "proto" || name == "coordinator"):
		return false
	}
	return !ours || layerOf(name) <= layerOf(pkg)
}

// mayBeUnsafe reports whether a file may import unsafe.
func mayBeUnsafe(path string, file *ast.File) bool {
	return path == "internal/core/action/unsafe.go" || within(path, "proto") && ast.IsGenerated(file)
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
			if spec.Path.Value == `"unsafe"` {
				assert.True(t, mayBeUnsafe(pkg+"/"+d.Name(), file), "%s imports unsafe", path)
			}
		}
		return nil
	}))
	assert.Contains(t, documented, "internal/engine/actor")
	for pkg, has := range documented {
		assert.True(t, has, "%s has no doc comment", pkg)
	}
}

func TestImportRulesCanFail(t *testing.T) {
	assert.False(t, allowed("particle/line", module+"/internal/core/model"))
	assert.False(t, allowed("internal/engine/actor", "github.com/nats-io/nats.go"))
	assert.False(t, allowed("coordinator", module+"/particle"))
	assert.False(t, allowed("internal/trace", module+"/internal/run"))
	assert.False(t, allowed("newfolder", "fmt"))
	assert.False(t, mayBeUnsafe("internal/core/action/frame.go", &ast.File{}))
	assert.False(t, mayBeUnsafe("proto/handwritten.go", &ast.File{}))
}
