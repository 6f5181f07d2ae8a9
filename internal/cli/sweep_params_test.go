package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
)

var (
	sweptPower = particle.Param[float64]{Name: "power", Default: 1, Min: -3, Max: 3}
	sweptMood  = particle.Param[string]{Name: "mood", Default: "calm", Choices: []string{"calm", "=wild", "a,b"}}
	sweptWait  = particle.Param[int]{Name: "wait", Default: 2, Min: 0, Max: 100}
)

// sweptAlgorithms have figures that are known beforehand.
func sweptAlgorithms() []particle.Algorithm {
	type system = particle.System[int32, bool]
	return []particle.Algorithm{
		particle.Define(particle.Rules[int32, bool]{
			Name: "dice", Ending: particle.Endless, Shape: "line", Params: []particle.Parameter{sweptPower, sweptMood}, Counts: []string{"pips"},
			Act: func(p particle.Particle[int32, bool]) { p.Count("pips", p.Choose(6)) },
			Metrics: []particle.Metric[int32, bool]{
				{Name: "size", Measure: func(s system) float64 { return math.Pow(float64(s.N()), sweptPower.Of(s)) }},
			},
		}),
		// On the model it settles in round wait × n.
		particle.Define(particle.Rules[int32, bool]{
			Name: "settler", Ending: particle.Endless, Params: []particle.Parameter{sweptWait},
			Act: func(p particle.Particle[int32, bool]) { *p.Memory()++ },
			Goals: []particle.Goal[int32, bool]{{Name: "old", Check: func(s system) *particle.Violation {
				if int(s.Memory(0)) < sweptWait.Of(s)*s.N() {
					return particle.Violated(nil, "too young")
				}
				return nil
			}}},
		}),
		particle.Define(particle.Rules[int32, bool]{
			Name: "chatter", Ending: particle.Endless,
			Act: func(p particle.Particle[int32, bool]) {
				for port := range p.Ports() {
					p.SetMine(port, !p.Theirs(port))
				}
				*p.Memory()++
			},
		}),
	}
}

func invokeSwept(t *testing.T, status int, line string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	got := execute(t.Context(), strings.Fields(line), strings.NewReader(""), &stdout, &stderr, sweptAlgorithms())
	require.Equal(t, status, got, "%s: %s%s", line, &stdout, &stderr)
	return outcome{got, stdout.String(), stderr.String()}
}

// sweptRows returns each row of a sweep by column.
func sweptRows(t *testing.T, args string) (rows []map[string]string) {
	t.Helper()
	all, err := csv.NewReader(strings.NewReader(invokeSwept(t, statusOK, "sweep --seed 1 --csv - "+args).stdout)).ReadAll()
	require.NoError(t, err)
	for _, cells := range all[1:] {
		row := map[string]string{}
		for i, column := range all[0] {
			row[column] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

type sweptSummary struct {
	X, Y                     string
	Exponent                 *float64
	Faulted, Diverged, Unmet *int
	Missing                  int
	Sizes                    []struct{ X, Mean *float64 }
	Fits                     []struct {
		Params   map[string]any
		Exponent *float64
	}
}

func summarySwept(t *testing.T, args string) (s sweptSummary) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(invokeSwept(t, statusOK, "sweep --seed 1 --json "+args).stdout), &s))
	return s
}

func TestSweepRunsEachCombinationAsRunWould(t *testing.T) {
	var settings []string
	for _, row := range sweptRows(t, "dice -n 5 --runs 1 --rounds 9 --param power=2,-1,2.0 --param mood==wild,calm") {
		settings = append(settings, row["param_power"]+" "+row["param_mood"])
		assert.Equal(t, []string{"line", "9"}, []string{row["shape"], row["rounds"]})
		assert.NotContains(t, row, "stable_since")
		var again struct{ Metrics map[string]json.Number }
		o := invokeSwept(t, statusOK, "run dice --engine model --json -n 5 --rounds 9 --seed "+row["seed"]+" --param power="+row["param_power"])
		require.NoError(t, json.Unmarshal([]byte(o.stdout), &again))
		assert.Equal(t, map[string]json.Number{"size": json.Number(row["metric_size"]), "pips": json.Number(row["metric_pips"])}, again.Metrics)
	}
	assert.Equal(t, []string{"-1 '=wild", "-1 calm", "2 '=wild", "2 calm"}, settings)
	assert.Equal(t, "a,b", sweptRows(t, "dice -n 2 --runs 1 --rounds 1 --param mood=a,b")[0]["param_mood"])
}

func TestSweepNeverPoolsSettings(t *testing.T) {
	t.Chdir(t.TempDir())
	const dice = "dice --runs 2 --rounds 2 --plot a.svg "
	s := summarySwept(t, dice+"-n 2,4 --param power=1,3")
	assert.Equal(t, []string{"n", "metric_size"}, []string{s.X, s.Y})
	assert.Nil(t, s.Exponent)
	require.Len(t, s.Fits, 2)
	for _, f := range s.Fits {
		assert.InDelta(t, f.Params["power"], *f.Exponent, 1e-9)
	}
	assert.Contains(t, contentsOf(t, "a.svg"), "power=3: exponent 3.00")

	s = summarySwept(t, dice+"-n 4 --param power=1,3 --y size")
	assert.Equal(t, "param_power", s.X)
	assert.Equal(t, []float64{1, 4, 3, 64}, []float64{*s.Sizes[0].X, *s.Sizes[0].Mean, *s.Sizes[1].X, *s.Sizes[1].Mean})
	assert.Nil(t, s.Exponent)

	s = summarySwept(t, dice+"-n 2,4 --param mood=calm,=wild --param power=1,3 --x mood")
	assert.Len(t, s.Sizes, 8)
	assert.Nil(t, s.Sizes[0].X, "a word is no number")
	assert.Empty(t, s.Fits)
	assert.Contains(t, contentsOf(t, "a.svg"), "n=4, power=3")
	assert.Contains(t, contentsOf(t, "a.svg"), "=wild")
	assert.Nil(t, summarySwept(t, dice+"-n 2,4 --y rounds").Exponent)

	o := invokeSwept(t, statusFailed, "sweep "+dice+"-n 2 --param power=1,3 --max-actions 1")
	assert.Regexp(t, `in 2 runs; the first is -n 2 --seed \d+ --param mood=calm --param power=3: `, o.stdout)
}

func TestSweepCountsUnmetGoalsAndFitsNothingToTheRest(t *testing.T) {
	s := summarySwept(t, "settler -n 2,4,8 --runs 2 --rounds 20")
	assert.Equal(t, []any{"stable_since", 0}, []any{s.Y, *s.Unmet})
	assert.InDelta(t, 1, *s.Exponent, 1e-9)

	const short = "settler -n 2,4,8 --runs 2 --rounds 10"
	s = summarySwept(t, short)
	assert.Equal(t, []int{2, 2}, []int{*s.Unmet, s.Missing})
	assert.Nil(t, s.Exponent)
	rows := sweptRows(t, short)
	assert.Equal(t, []string{"4", "", "", "old"}, []string{rows[0]["stable_since"], rows[0]["unmet"], rows[5]["stable_since"], rows[5]["unmet"]})
	assert.Contains(t, invokeSwept(t, statusOK, "sweep --y actions "+short).stdout, "2 of 6 runs ended with a goal unmet; the figures include 2 of these")
}

func TestSweepCountsFaultsAndDivergence(t *testing.T) {
	t.Chdir(t.TempDir())
	const chatter = "chatter -n 3,6 --runs 2 --rounds 20 "
	s, row := summarySwept(t, chatter), sweptRows(t, chatter)[0]
	assert.Equal(t, []*int{nil, nil, nil}, []*int{s.Faulted, s.Diverged, s.Unmet})
	assert.NotContains(t, row, "faults")
	assert.NotContains(t, row, "diverged")

	for _, adversary := range []string{"crash:after=1", "corrupt:rate=0.5"} {
		assert.Equal(t, 4, *summarySwept(t, chatter+"--plot a.svg --adversary "+adversary).Faulted)
		assert.Contains(t, contentsOf(t, "a.svg"), "4 of 4 runs had faults")
	}
	assert.Equal(t, "1", sweptRows(t, chatter+"--adversary crash:after=1")[0]["faults"])

	const relaxed = chatter + "--engine sim --atomicity relaxed --adversary delay"
	diverged := slices.DeleteFunc(sweptRows(t, relaxed), func(row map[string]string) bool { return row["diverged"] != "true" })
	assert.NotEmpty(t, diverged)
	assert.Len(t, diverged, *summarySwept(t, relaxed).Diverged)
	assert.Contains(t, invokeSwept(t, statusOK, "sweep --seed 1 "+relaxed).stdout, "runs diverged from the model")
}

func TestSweepRefusesBadParameters(t *testing.T) {
	for args, says := range map[string]string{
		"dice --param power=1,4":               "from -3 to 3",
		"dice --param power=1,":                `not ""`,
		"dice --param power":                   "power=VALUE",
		"dice --param powr=1,2":                `"power"`,
		"dice --param power=1 --param power=2": "twice",
		"dice --y power":                       "only be --x",
		"dice --x pace":                        "param_power",
		"dice --y stable_since":                "no column",
		"dice --rounds 0":                      "from 1",
		"chatter --param a=1,2":                "no parameters",
		"sync-whp --param a=1":                 "synchronous",
		"sync-whp --rounds 5":                  "synchronous",
	} {
		o := invokeSwept(t, statusUsage, "sweep "+args)
		assert.Contains(t, o.stderr, says, args)
		assert.Empty(t, o.stdout, args)
	}
}
