package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle/stabilising"
)

func invokeLine(t *testing.T, words ...string) outcome {
	return invokeWith(t, stabilising.Algorithm, "", strings.Join(words, " "))
}

func TestExpandedIsRefusedWhereItWouldTestNothing(t *testing.T) {
	for _, line := range []string{"run erosion -n 3", "run erosion --shape line -n 3", "stress erosion --runs 3", "sweep erosion -n 3"} {
		o := invokeLine(t, line+" --expanded 0.001")
		assert.Equal(t, statusUsage, o.status, line)
		assert.Contains(t, o.stderr, "cannot go with --expanded", line)
	}
}

func TestATransformedRunResumesAndVerifies(t *testing.T) {
	for _, variant := range []string{"line --expanded 0.6", "line --given-leader --atomicity operations --shape line"} {
		first, second := filepath.Join(t.TempDir(), "first.trace"), filepath.Join(t.TempDir(), "second.trace")
		o := invokeLine(t, "run "+variant+" -n 4 --seed 1 --engine sim --max-actions 7 --trace", first)
		require.Contains(t, o.stdout+o.stderr, "limit", variant)
		o = invokeLine(t, "run --engine model --resume", first, "--trace", second)
		require.Equal(t, statusOK, o.status, o.stdout+o.stderr)
		o = invokeLine(t, "verify", second)
		assert.Equal(t, statusOK, o.status, o.stdout+o.stderr)
	}
}

func TestAFaultIsSpentOnlyOnAWholeAction(t *testing.T) {
	o := invokeLine(t, "run election-stabilising -n 5 --engine model --seed 1 --rounds 50 --atomicity operations --json --adversary corrupt:scope=slot,rate=1,count=1")
	assert.Regexp(t, `"faults": ?1\b`, o.stdout)
}

func TestFaultsThatNeverComeOrNeverStopAreWarnedOf(t *testing.T) {
	const run = "run election-stabilising -n 12 --engine model --seed 1 --adversary corrupt:scope=slots,rate=0.01,"
	assert.Contains(t, invokeLine(t, run+"from=1500").stderr, "corrupt has struck no particle")
	assert.Contains(t, invokeLine(t, run+"from=1").stderr, "a lucky end")
	assert.Empty(t, invokeLine(t, run+"until=500").stderr)
}

func TestOperationsOwnUpToTheirLimits(t *testing.T) {
	o := invokeLine(t, "stress election-stabilising --atomicity operations --seed 1")
	assert.Contains(t, o.stdout, "only halfway through its action")
	assert.Contains(t, o.stderr, "reads a new port after a write")
}

func TestTraceKeepsAnActionsProgressForFields(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run.trace")
	invokeLine(t, "run erosion --shape line -n 1 --engine model --seed 1 --atomicity operations --trace", file)
	plain := invokeLine(t, "trace", file).stdout
	assert.Contains(t, plain, "reads port")
	assert.NotContains(t, plain, "action.Read")
	assert.Contains(t, invokeLine(t, "trace", file, "--fields").stdout, "action.Read")
}
