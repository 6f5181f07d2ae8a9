package main

// These tests hold the promises of the last release. They know only the built
// program, so they also run against an old one, which is how their data is made:
//
//	go test ./cmd/amoebot -run TestReleased -record /path/to/the/released/amoebot
//
// .ci/api does the same for the exported Go names.

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var record = flag.String("record", "", "write testdata/released from this released `program`")

const released = "testdata/released"

// releasedAlgorithms has each algorithm with a start that suits it.
var releasedAlgorithms = []string{
	"line", "line --given-leader", "election", "election-literal", "election-whp", "erosion --shape hexagon", "hexagon", "triangle",
	"path-election --shape path", "ring-election --shape cycle",
	"move-bold --given-leader --shape expanded-ring", "move-cautious --given-leader --shape expanded-ring",
}

var buildDir string

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", filepath.Join(buildDir, "amoebot.exe"), ".").CombinedOutput()
})

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "amoebot-released"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

// command prepares a command line, which can reach no server but its own.
func command(t *testing.T, line string) *exec.Cmd {
	program := *record
	if program == "" {
		out, err := build()
		require.NoError(t, err, "%s", out)
		program = filepath.Join(buildDir, "amoebot.exe")
	}
	cmd := exec.CommandContext(t.Context(), program, strings.Fields(line)...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "NATS_") })
	return cmd
}

// output runs a command line in dir. The algorithm may fail, but nothing else.
func output(t *testing.T, dir, line string) []byte {
	var stderr bytes.Buffer
	cmd := command(t, line)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, _ := cmd.Output()
	require.Contains(t, []int{0, 1}, cmd.ProcessState.ExitCode(), "amoebot %s: %s", line, &stderr)
	return out
}

// stillHolds requires every line of a stored file to be among the facts. More may be added.
func stillHolds(t *testing.T, file string, facts []string) {
	name := filepath.Join(released, file)
	if *record != "" {
		slices.Sort(facts)
		require.NoError(t, os.WriteFile(name, []byte(strings.Join(slices.Compact(facts), "\n")+"\n"), 0o644))
	}
	stored, err := os.ReadFile(name)
	require.NoError(t, err)
	require.NotEmpty(t, bytes.TrimSpace(stored))
	for line := range strings.Lines(string(stored)) {
		line = strings.TrimSpace(line)
		assert.True(t, slices.Contains(facts, line), "the release promised this, in %s:\n%s", name, line)
	}
}

func TestReleasedFlags(t *testing.T) {
	var facts []string
	_, list, _ := strings.Cut(string(output(t, ".", "help")), "Available Commands:")
	for _, c := range regexp.MustCompile(`(?m)^  ([a-z]+)  `).FindAllStringSubmatch(list, -1) {
		help := string(output(t, ".", "help "+c[1]))
		for _, f := range regexp.MustCompile(`(?m)^  (-\w, |    )(--[\w-]+)( \S+)?  `).FindAllStringSubmatch(help, -1) {
			value := ""
			if f[3] != "" {
				value = " VALUE"
			}
			facts = append(facts, c[1]+" "+f[2]+value)
			if short := strings.Trim(f[1], " ,"); short != "" {
				facts = append(facts, c[1]+" "+short+value)
			}
		}
	}
	var listing struct {
		Algorithms, Synchronous, Shapes, Graphs, Adversaries []struct {
			Name       string
			Engines    []string
			Parameters []struct {
				Name    string
				Default any // an adversary's is a string; an algorithm's has its own type
			}
		}
	}
	require.NoError(t, json.Unmarshal(output(t, ".", "list --json"), &listing))
	for _, a := range slices.Concat(listing.Algorithms, listing.Synchronous) {
		facts = append(facts, "algorithm "+a.Name)
	}
	for _, s := range slices.Concat(listing.Shapes, listing.Graphs) {
		facts = append(facts, "shape "+s.Name)
	}
	for _, a := range listing.Adversaries {
		for _, engine := range a.Engines {
			facts = append(facts, "adversary "+a.Name+" on "+engine)
		}
		for _, p := range a.Parameters {
			facts = append(facts, "adversary "+a.Name+":"+p.Name+"="+p.Default.(string))
		}
	}
	stillHolds(t, "flags.txt", facts)
}

// keysOf lists the paths of a JSON value with their types. A null promises only its key.
func keysOf(path string, value any) []string {
	// The keys below these are names from the run, and none of the format's.
	if regexp.MustCompile(`\.(failed_checks|adversaries|shapes|metrics|memory|fields)\.[^.]+$`).MatchString(path) {
		return nil
	}
	keys := []string{path}
	switch v := value.(type) {
	case nil:
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			keys = append(keys, keysOf(path+"."+key, v[key])...)
		}
	case []any:
		for _, element := range v {
			keys = append(keys, keysOf(path+"[]", element)...)
		}
	default:
		keys = append(keys, fmt.Sprintf("%s is a %T", path, v))
	}
	return keys
}

func TestReleasedJSONKeys(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(released)))
	var facts []string
	for _, line := range []string{
		"list", "shape -n 9 --seed 1", "run -n 5 --seed 1 --engine model", "run -n 5 --seed 1",
		"run -n 9 --seed 1 --engine model --max-actions 3", "run -n 9 --seed 1 --engine sim --atomicity relaxed --max-actions 9000",
		"run move-cautious --given-leader --shape expanded-ring -n 4 --engine model --seed 1",
		"stress election-literal --seed 1 -n 4", "check election-literal -n 3", "check election -n 3 --max-states 10",
		"sweep election -n 5,10 --runs 3 --seed 1", "sweep election -n 5 --runs 2 --seed 1 --max-actions 1",
		"paper --quick --only doubling --seed 1", "verify line.trace", "verify move-cautious-given-leader.trace",
		"trace line.trace", "trace line.trace --stats", "trace line.trace --why 0:retired", "trace move-cautious-given-leader.trace",
	} {
		for values := json.NewDecoder(bytes.NewReader(output(t, dir, line+" --json"))); values.More(); {
			var value any
			require.NoError(t, values.Decode(&value), line)
			facts = append(facts, keysOf(strings.Fields(line)[0]+" --json: ", value)...)
		}
	}
	header, _, _ := strings.Cut(string(output(t, dir, "sweep line -n 5 --runs 1 --csv -")), "\n")
	for at, column := range strings.Split(header, ",") {
		facts = append(facts, fmt.Sprintf("sweep --csv: column %d is %s", at+1, column))
	}
	for i := range facts {
		facts[i] = strings.TrimSpace(facts[i])
	}
	stillHolds(t, "keys.txt", facts)
}

func TestReleasedRoutes(t *testing.T) {
	cmd := command(t, "run -n 5 --watch --paused --no-browser --metrics 127.0.0.1:0")
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	servers := map[string]string{}
	for lines := bufio.NewScanner(stderr); len(servers) < 2 && lines.Scan(); {
		if m := regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/(metrics)?`).FindStringSubmatch(lines.Text()); m != nil {
			servers[map[string]string{"": "viewer", "metrics": "metrics"}[m[2]]] = m[1]
		}
	}
	var facts []string
	for _, route := range []string{"viewer GET /", "viewer GET /chunk/0", "viewer GET /news", "viewer POST /control", "metrics GET /healthz", "metrics GET /metrics"} {
		words := strings.Fields(route)
		request, err := http.NewRequestWithContext(t.Context(), words[1], servers[words[0]]+words[2], strings.NewReader(`{"paused":true,"pace":0,"step":false}`))
		require.NoError(t, err)
		response, err := new(http.Transport).RoundTrip(request)
		require.NoError(t, err)
		// Whether the run is well yet depends on timing.
		if response.StatusCode < 300 || response.StatusCode == http.StatusServiceUnavailable {
			facts = append(facts, route)
		}
		if words[2] == "/metrics" {
			body, err := io.ReadAll(response.Body)
			require.NoError(t, err)
			facts = append(facts, regexp.MustCompile(`TYPE amoebot_.*`).FindAllString(string(body), -1)...)
		}
		response.Body.Close()
	}
	stillHolds(t, "routes.txt", facts)
}

// summary is what a run, or the replay of one, came to.
func summary(t *testing.T, result []byte) string {
	var r struct {
		OK, Complete          bool
		Leader                *int
		Actions, Work, Rounds int
		Violations            []struct{ Check string }
		Particles             []struct {
			Start, Head, Tail []int
			State             string
		}
	}
	require.NoError(t, json.Unmarshal(result, &r))
	leader, _ := json.Marshal(r.Leader)
	end := sha256.Sum256(fmt.Append(nil, r.Particles))
	return fmt.Sprintf("ok %v %v, leader %s, %d actions, work %d, %d rounds, end %x", r.OK, r.Violations, leader, r.Actions, r.Work, r.Rounds, end[:4])
}

func TestReleasedSeedsOnTheModel(t *testing.T) {
	var facts []string
	add := func(line string) {
		facts = append(facts, line+": "+summary(t, output(t, ".", line+" --engine model --max-actions 100000 --json")))
	}
	for _, algorithm := range releasedAlgorithms {
		for seed := 1; seed <= 3; seed++ {
			add(fmt.Sprintf("run %s -n %d --seed %d", algorithm, 7*seed, seed))
		}
	}
	// pct is left out: the release had its priorities wrong.
	for _, adversary := range []string{"permutation", "uniform", "round-robin", "greedy", "starve", "hold-token", "hold-coin", "hold-move", "corrupt:rate=0.01"} {
		add("run line -n 15 --holes 0.2 --seed 4 --adversary " + adversary)
	}
	stillHolds(t, "seeds.txt", facts)
}

func TestReleasedTracesVerify(t *testing.T) {
	runs := map[string]string{"line-nats": "line --engine nats", "line-model": "line --engine model", "line-lossy": "line --engine sim --adversary drop"}
	for _, algorithm := range releasedAlgorithms {
		name, _, _ := strings.Cut(algorithm, " --shape")
		runs[strings.ReplaceAll(name, " --", "-")] = algorithm + " --engine sim"
	}
	var facts []string
	for name, run := range runs {
		if *record != "" {
			output(t, released, "run "+run+" -n 5 --seed 2 --trace "+name+".trace")
		}
		facts = append(facts, name+".trace: "+summary(t, output(t, released, "verify --json "+name+".trace")))
	}
	stillHolds(t, "traces.txt", facts)
}
