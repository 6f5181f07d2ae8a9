package cli

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryCommandReadsShapeFilesAlike(t *testing.T) {
	const file = "col,row,leader\n0,0,1\n0,1,0\n1,2,0\n" // connected under odd-r, but not as axial
	for _, command := range [][]string{
		{"shape"}, {"run", "election", "--engine", "model"}, {"stress", "election", "--runs", "2"},
	} {
		with := func(args ...string) outcome { return invoke(t, file, slices.Concat(command, args)...) }
		o := with("--input", "-", "--coordinates", "odd-r")
		assert.Equal(t, statusOK, o.status, o.stderr)
		assert.Regexp(t, `(?m)^warning: standard input: ignored the values of "leader".* role$`, o.stderr)
		assert.NotContains(t, o.stdout, "warning")

		for want, args := range map[string][]string{
			"give --coordinates": {"--input", "-"},
			"not connected":      {"--input", "-", "--coordinates", "axial"},
			"odd-r":              {"--input", "-", "--coordinates", "oddr"},
			"needs a shape file": {"--coordinates", "odd-r"},
		} {
			o := with(args...)
			assert.Equal(t, statusUsage, o.status, "%v %v", command, args)
			assert.Contains(t, o.stderr, want)
		}
	}
}

func TestOurOwnResultIsReadWithoutAWarning(t *testing.T) {
	result := invoke(t, "", "run", "-n", "5", "--engine", "model", "--json").stdout
	o := invoke(t, result, "shape", "-")
	assert.Equal(t, statusOK, o.status)
	assert.Empty(t, o.stderr)
}

func TestRunWarnsOfAGraphFile(t *testing.T) {
	o := invoke(t, "0,1\n1,2\n", "run", "path-election", "--engine", "model", "--graph", "-")
	assert.Equal(t, statusOK, o.status, o.stderr)
	assert.Contains(t, o.stderr, `warning: standard input: line 1: "0,1" is read as an edge`)
}
