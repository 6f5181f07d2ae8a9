package cli

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestShapePreviewsAndMeasures(t *testing.T) {
	o := invoke(t, "1,0\n0,1\n-1,1\n-1,0\n0,-1\n1,-1\n", "shape", "-")
	require.Equal(t, statusOK, o.status, o.stderr)
	assert.Regexp(t, `^(.*\n){3}n = 6, holes = 1, L = 6; boundary lengths, outer first: 6, 6\n$`, o.stdout)
	assert.JSONEq(t, `{"n":1,"holes":0,"boundaries":[],"boundary_max":0}`, invoke(t, "4,4", "shape", "-", "--json").stdout)
	assert.Contains(t, invoke(t, "", "shape", "-n", "5000").stdout, "too large to draw")
}

func TestShapeConvertsThroughEveryFormat(t *testing.T) {
	dir := t.TempDir()
	from := filepath.Join(dir, "first.csv")
	require.Equal(t, statusOK, invoke(t, "", "shape", "-n", "60", "--holes", "0.3", "--seed", "2", "--out", from).status)
	want := invoke(t, "", "shape", from).stdout
	for _, name := range []string{"a.tsv", "b.JSON", "c.txt"} {
		to := filepath.Join(dir, name)
		require.Equal(t, statusOK, invoke(t, "", "shape", from, "--out", to).status)
		assert.Equal(t, want, invoke(t, "", "shape", to).stdout, name)
		from = to
	}
	assert.Equal(t, statusUsage, invoke(t, "", "shape", from, "--out", from).status)
	assert.Contains(t, invoke(t, "", "shape", from, "--out", filepath.Join(dir, "x.doc")).stderr, "--format")
}
