package docs

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func read(t *testing.T, name string) string {
	b, err := os.ReadFile(name)
	require.NoError(t, err)
	return strings.ReplaceAll(string(b), "\r\n", "\n")
}

// files returns the text of the repository's files that have one of the extensions, by their paths from here.
func files(t *testing.T, extensions ...string) map[string]string {
	texts := map[string]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(".."), ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case d.IsDir() && (name == "dist" || d.Name() == "testdata" || len(name) > 1 && name[0] == '.'):
			return fs.SkipDir
		case slices.Contains(extensions, path.Ext(name)):
			texts["../"+name] = read(t, "../"+name)
		}
		return err
	}))
	return texts
}

func pages(t *testing.T) map[string]string { return files(t, ".md") }

var (
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)|src="([^"]+)"`)
	code        = regexp.MustCompile("(?ms)^```.*?^```")
)

func anchors(page string) (all []string) {
	for _, m := range heading.FindAllStringSubmatch(code.ReplaceAllString(page, ""), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return all
}

func TestEveryLinkLeadsSomewhereAndEveryPageIsListed(t *testing.T) {
	all, listed := pages(t), map[string]bool{"../README.md": true}
	for name, text := range all {
		for _, m := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			file, anchor, _ := strings.Cut(m[1]+m[2], "#")
			if strings.Contains(file, "://") {
				continue
			}
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
			}
			_, err := os.Stat(target)
			if assert.NoError(t, err, name) && anchor != "" {
				assert.True(t, slices.Contains(anchors(all[target]), anchor), "%s: there is no %s", name, m[1])
			}
			listed[target] = listed[target] || name == "../README.md"
		}
	}
	for name := range all {
		assert.True(t, listed[name], "the README does not list %s", name)
	}
}

func TestTheSourceNamesOnlyPagesThatExist(t *testing.T) {
	page := regexp.MustCompile(`\bdocs/[\w/-]+\.md`)
	for name, text := range files(t, ".go", ".proto", ".js", ".html", ".yml", ".sh") {
		for _, named := range page.FindAllString(text, -1) {
			assert.FileExists(t, "../"+named, name)
		}
	}
}
