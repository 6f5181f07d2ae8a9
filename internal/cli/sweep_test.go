package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/particle"
)

func TestSweepWritesRowsThatRunRepeats(t *testing.T) {
	t.Chdir(t.TempDir())
	o := invoke(t, "", strings.Fields("sweep line -n 10,20,40 --runs 4 --seed 1 --csv a.csv --plot a.svg --json")...)
	require.Equal(t, statusOK, o.status, o.stderr)
	var summary struct {
		Runs, Failures int
		X, Y           string
		Exponent       float64
	}
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &summary))
	assert.Equal(t, []any{12, 0, "n", "work"}, []any{summary.Runs, summary.Failures, summary.X, summary.Y})
	assert.InDelta(t, 2, summary.Exponent, 0.3)
	plot, err := os.ReadFile("a.svg")
	require.NoError(t, err)
	assert.Contains(t, string(plot), "exponent")

	data, err := os.ReadFile("a.csv")
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 13)
	cell := func(column string) string { return rows[7][slices.Index(rows[0], column)] }
	var again map[string]json.RawMessage
	o = invoke(t, "", "run", "line", "--engine", "model", "--json", "-n", cell("n"), "--seed", cell("seed"))
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &again))
	for _, column := range []string{"actions", "work", "rounds", "boundary_max"} {
		assert.Equal(t, cell(column), string(again[column]), column)
	}
}

func TestSweepOutcomes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"sync-whp -n 50,100 --holes 0.2", statusOK, "rounds ~ boundary_max^"},
		{"sync-election --shape cycle -n 9,99 --y phases --runs 1", statusOK, "an interval needs two runs"},
		{"sync-election --shape cycle -n 9,99 --y boundary_max", statusOK, "some scatter among them"},
		{"sync-election --shape cycle -n 9,99 --y boundary_max --json", statusOK, `"exponent_low":null`},
		{"sync-coins-only -n 1 --plot one.svg --json", statusOK, `"exponent":null`},
		{"path-election --shape path -n 3,6 --engine nats --runs 2 --csv -", statusOK, "path-election,nats,path,6,1,"},
		{"ring-election --shape cycle -n 400 --runs 3 --plot none.svg", statusFailed, "FAILED one-leader, in 3 runs"},
		{"election -n 9 --max-actions 5", statusFailed, "leave out the 20 failed runs"},
		{"erosion -n 12 --holes 0.3 --runs 60", statusUsage, "of 60 runs did not begin"},
		{"move-bold", statusUsage, "needs expanded particles"},
		{"election --shape cycle", statusUsage, "needs the geometry"},
		{"erosion --shape expanded-ring", statusUsage, "start contracted"},
		{"sync-whp --shape path", statusUsage, "boundary cycles"},
		{"sync-whp --engine sim", statusUsage, "--engine cannot go with sync-whp"},
		{"nothing", statusUsage, "sync-whp"},
		{"election -n 5,0", statusUsage, "not 0"},
		{"election --runs 0", statusUsage, "--runs 0"},
		{"election --y phases", statusUsage, `no column "phases"`},
		{"election --adversary delay", statusUsage, "needs --engine"},
		{"election --plot a.txt", statusUsage, ".svg"},
		{"election --csv a.svg --plot a.svg", statusUsage, "overwritten"},
		{"election --csv missing/a.csv", statusUsage, "cannot write"},
	} {
		o := invoke(t, "", strings.Fields("sweep --seed 1 "+c.args)...)
		assert.Equal(t, c.status, o.status, c.args)
		assert.Contains(t, o.stdout+o.stderr, c.says, c.args)
	}
	assert.Contains(t, invoke(t, "", "run", "sync-whp").stderr, "amoebot sweep sync-whp")
	assert.Contains(t, invoke(t, "", "list").stdout, "sync-coins-only")
}

func TestOwnAlgorithmHidesTheSynchronousOneOfItsName(t *testing.T) {
	t.Chdir(t.TempDir())
	own := particle.Define(particle.Rules[bool, bool]{Name: "sync-whp", Act: func(p particle.Particle[bool, bool]) { p.Halt() }})
	command := func(line string) outcome {
		var stdout, stderr bytes.Buffer
		status := execute(t.Context(), strings.Fields(line), strings.NewReader(""), &stdout, &stderr, []particle.Algorithm{own})
		require.Equal(t, statusOK, status, "%s: %s", line, &stderr)
		return outcome{status, stdout.String(), stderr.String()}
	}
	o := command("sweep sync-whp -n 5 --runs 1 --csv -")
	assert.Contains(t, o.stdout, "sync-whp,model,")
	assert.Contains(t, o.stderr, "warning: sync-whp is this program's own algorithm")
	assert.Contains(t, command("sweep sync-election -n 5 --runs 1 --csv -").stdout, "sync-election,synchronous,")
	for _, line := range []string{"run sync-whp -n 3 --engine model", "stress sync-whp --runs 5", "check sync-whp -n 2"} {
		command(line)
	}
	for _, line := range []string{"list", "list --json", "__complete sweep s"} {
		out := command(line).stdout
		assert.Equal(t, 1, strings.Count(out, "sync-whp"), line)
		assert.Contains(t, out, "sync-election", line)
		assert.NotContains(t, out, synchronous.WHP.Summary, line)
	}
	assert.Contains(t, command("paper --quick --only doubling").stderr, "warning: in the report, sync-whp is the paper's")
}

func TestGraphFileRunsOnEveryEngine(t *testing.T) {
	for _, engine := range []string{"model", "sim", "nats"} {
		o := invoke(t, "a,b,port_a,port_b\n7,3,5,5\n3,9,0,\n9,1,,2\n", "run", "path-election", "--graph", "-", "--engine", engine)
		assert.Equal(t, statusOK, o.status, "%s%s", o.stdout, o.stderr)
		assert.Contains(t, o.stdout, "leader-at-an-end")
	}
	o := invoke(t, "0,1\n0,2\n0,3\n", "run", "path-election", "--graph", "-")
	assert.Equal(t, statusUsage, o.status)
	assert.Contains(t, o.stderr, "3 neighbours")
}

// BenchmarkSweepScaling reports how much faster all cores are than one.
func BenchmarkSweepScaling(b *testing.B) {
	cores := runtime.GOMAXPROCS(0)
	defer runtime.GOMAXPROCS(cores)
	for name, args := range map[string]string{
		"small":       "election -n 10,20 --runs 1500",
		"large":       "election -n 100,1000 --runs 40",
		"line":        "line --given-leader -n 100,300 --runs 30",
		"synchronous": "sync-election --shape cycle -n 1000,10000 --runs 3000",
	} {
		b.Run(name, func(b *testing.B) {
			var took [2]time.Duration
			for b.Loop() {
				for i, procs := range []int{1, cores} {
					runtime.GOMAXPROCS(procs)
					began := time.Now()
					require.Equal(b, statusOK, invoke(b, "", strings.Fields("sweep --seed 1 --csv "+filepath.Join(b.TempDir(), "a.csv")+" "+args)...).status)
					took[i] += time.Since(began)
				}
			}
			b.ReportMetric(took[0].Seconds()/took[1].Seconds(), "speedup/"+strconv.Itoa(cores)+"cores")
		})
	}
}
