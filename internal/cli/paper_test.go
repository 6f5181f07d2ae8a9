package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// measurePaper makes a quick report, checks its page, and returns the verdicts by claim.
func measurePaper(t *testing.T, args ...string) map[string]string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "new", "report")
	o := invoke(t, "", append([]string{"paper", "--quick", "--seed", "1", "--json", "--out", dir}, args...)...)
	require.Equal(t, statusOK, o.status, o.stderr)
	var out struct {
		Claims []struct{ ID, Verdict string }
	}
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &out))
	page, err := os.ReadFile(filepath.Join(dir, "index.html"))
	require.NoError(t, err)
	assert.Equal(t, len(out.Claims), strings.Count(string(page), `<img src="data:image/svg`))
	links := regexp.MustCompile(`href="([^#"]+)"`).FindAllSubmatch(page, -1)
	assert.GreaterOrEqual(t, len(links), len(out.Claims))
	for _, link := range links {
		assert.FileExists(t, filepath.Join(dir, string(link[1])))
	}
	verdicts := map[string]string{}
	for _, c := range out.Claims {
		verdicts[c.ID] = c.Verdict
	}
	return verdicts
}

func TestPaperMeasuresChosenClaims(t *testing.T) {
	assert.Equal(t, map[string]string{"doubling": "agrees", "subphase-1": "disagrees", "phases": "agrees", "tail": "agrees", "movement": "agrees"},
		measurePaper(t, "--only", "doubling,subphase-1,phases,tail,movement"))
}

func TestPaperRefusesBadFlagsBeforeItMeasures(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o644))
	for says, args := range map[string][]string{"no claim": {"paper", "--only", "lemma-9"}, "not a directory": {"paper", "--out", file}} {
		o := invoke(t, "", args...)
		assert.Equal(t, statusUsage, o.status)
		assert.Contains(t, o.stderr, says)
	}
}
