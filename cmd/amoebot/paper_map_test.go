package main

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPaperMapNamesWhatExists(t *testing.T) {
	root := os.DirFS("../..")
	var tests strings.Builder
	require.NoError(t, fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(name, "_test.go") {
			var source []byte
			source, err = fs.ReadFile(root, name)
			tests.Write(source)
		}
		return err
	}))
	page, err := fs.ReadFile(root, "docs/reference/paper-map.md")
	require.NoError(t, err)
	names := regexp.MustCompile("`(Test\\w+|\\w+/[\\w/.]+)`").FindAllStringSubmatch(string(page), -1)
	require.NotEmpty(t, names)
	for _, match := range names {
		if name := match[1]; strings.HasPrefix(name, "Test") {
			assert.True(t, strings.Contains(tests.String(), "func "+name+"("), name)
		} else {
			_, err := fs.Stat(root, name)
			assert.NoError(t, err)
		}
	}
}
