//go:build unix

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// farm is a program, and a server with hosts that run it.
type farm struct {
	t            *testing.T
	program, url string
	dir          string
	hosts        []*daemon
}

func newFarm(t *testing.T, program, url string, hosts int) *farm {
	f := &farm{t: t, program: program, url: url, dir: t.TempDir()}
	for range hosts {
		f.addHost()
	}
	return f
}

func (f *farm) addHost(env ...string) *daemon {
	h := spawn(f.t, append(env, "GOMAXPROCS=1"), f.program, "host", "--nats", f.url, "--name", fmt.Sprint("h", len(f.hosts)+1))
	h.says("msg=ready")
	f.hosts = append(f.hosts, h)
	return h
}

// start runs a search on so many hosts or, for 0, on one core of its own.
func (f *farm) start(hosts int, line string) *daemon {
	args := strings.Fields(line)
	if args[0] != "sweep" {
		args = append(args, "--out", f.dir)
	}
	if hosts == 0 {
		return spawn(f.t, []string{"GOMAXPROCS=1"}, f.program, args...)
	}
	return spawn(f.t, nil, f.program, append(args, "--nats", f.url, "--hosts", fmt.Sprint(hosts))...)
}

var (
	secondsKey = regexp.MustCompile(`"seconds":[-.e\d]+`)
	logLine    = regexp.MustCompile(`(?m)^time=.*\n`)
)

// timeless waits for a search, and returns all that it has said, but for its seconds and its log.
func timeless(d *daemon) outcome {
	status := d.status()
	lines := strings.Split(secondsKey.ReplaceAllString(d.stdout.String(), ""), "\n")
	if at := slices.Index(strings.Split(lines[0], ","), "seconds"); at >= 0 {
		for i, line := range lines[:len(lines)-1] {
			lines[i] = strings.Join(slices.Delete(strings.Split(line, ","), at, at+1), ",")
		}
	}
	return outcome{status, strings.Join(lines, "\n"), logLine.ReplaceAllString(d.stderr.String(), "")}
}

func (f *farm) agrees(status int, line string) outcome {
	f.t.Helper()
	alone := timeless(f.start(0, line))
	require.Equal(f.t, status, alone.status, "%s: %s", line, alone.stderr)
	assert.Equal(f.t, alone, timeless(f.start(2, line)), line)
	return alone
}

func TestSharedSearchesGiveTheResultsOfOneMachine(t *testing.T) {
	t.Parallel()
	f := newFarm(t, binary(t), startBroker(t).url(), 2)
	input := filepath.Join(f.dir, "shape.csv")
	require.NoError(t, os.WriteFile(input, []byte("0,0\n1,0\n0,1\n"), 0o600))
	for line, status := range map[string]int{
		"stress election-literal --seed 1 --json --keep-going --runs 30 --input " + input:                    statusFailed,
		"stress erosion --seed 1 --json --runs 30 -n 6 --engine sim --expanded 0":                            statusOK,
		"stress erosion --seed 1 --json --runs 10 -n 4 --atomicity operations --max-actions 30":              statusFailed,
		"sweep compression --seed 1 --csv - -n 5,8 --runs 2 --rounds 20 --param lambda=1.5,4":                statusOK,
		"sweep erosion --seed 1 --csv - -n 5,8 --runs 3 --engine sim --atomicity relaxed --adversary clocks": statusFailed,
		"sweep sync-whp --seed 1 --csv - -n 10,30 --runs 500 --shape cycle":                                  statusOK,
		"check erosion --json -n 3":                 statusOK,
		"check erosion --json -n 3 --max-states 40": statusFailed,
		"check election-literal --json --rotations 2 --max-states 100000 --fairness unfair --input " + input: statusFailed,
	} {
		f.agrees(status, line)
	}
}

func TestSharedSearchesNameTheSameMistakes(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 2)
	const stress, sweep, check = "stress --seed 1 --json --runs 5 -n 2 ", "sweep --seed 1 --json --runs 3 -n 2 ", "check --json -n 2 "
	for _, command := range []string{stress, sweep, check} {
		assert.Contains(t, f.agrees(statusOK, command+"port-6").stdout, `"warnings":["a contracted particle has no ports 6 to 11`)
		assert.Contains(t, f.agrees(statusFailed, command+"exits").stderr, "it calls runtime.Goexit")
		f.agrees(statusFailed, command+"no-name")
		assert.Contains(t, timeless(f.start(2, command+"rand")).stdout, "repeatable")
	}
	assert.Contains(t, f.agrees(statusFailed, sweep+"sleeps --timeout 100ms").stderr, "has not returned after 1s")
	// Only the host has seen this run, so the story is from its record.
	assert.Contains(t, timeless(f.start(2, stress+"marks --engine nats")).stdout, `"story":`)
}

// The first search takes the host past the threshold, after which the algorithm repeats there.
func TestAGlobalVariableIsNamedOnAHostThatHasRunBefore(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 1)
	for _, line := range []string{"stress --runs 20", "stress --runs 20", "check"} {
		assert.Contains(t, timeless(f.start(1, line+" threshold -n 1")).stdout, "FAILED repeatable", line)
	}
}

func TestAHostWithAnotherBuildTakesNoPartInASearch(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 0)
	other := f.addHost("VERSION=2")
	search := f.start(1, "stress versioned --runs 5 -n 2")
	search.says(`refused a host" host=h1 .*behaves otherwise`)
	f.addHost()
	assert.Equal(t, statusOK, search.status(), "%s", &search.stderr)
	assert.NotContains(t, other.stderr.String(), "search begins")
}

// The trials pass the new invariant, so they cannot tell the builds apart.
func TestAHostThatLacksAnInvariantTakesNoPartInASearch(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 1)
	for _, line := range []string{"stress --runs 1", "sweep --runs 1", "check"} {
		args := append(strings.Fields(line), "versioned", "-n", "1", "--nats", f.url, "--hosts", "1")
		spawn(t, []string{"VERSION=3"}, f.program, args...).says(`refused a host" host=h1 .*lacks the invariant \\"new\\"`)
	}
}

func TestTheResultSaysThatAnotherBuildHasWorkedOnIt(t *testing.T) {
	t.Parallel()
	other := filepath.Join(t.TempDir(), "amoebot")
	// A file that this process writes may be held open by any child that is starting.
	require.NoError(t, exec.Command("sh", "-c", `cp "$0" "$1" && echo >> "$1"`, binary(t), other).Run())
	f := newFarm(t, other, startBroker(t).url(), 1)
	f.program = binary(t)
	for _, line := range []string{"stress --runs 3", "sweep --runs 3", "check"} {
		got := timeless(f.start(1, line+" erosion -n 2 --json"))
		assert.Equal(t, statusOK, got.status, got.stderr)
		assert.Contains(t, got.stdout, `"warnings":["another build of the program, such as that of host \"h1\", has done`, line)
	}
}

func TestSharedSearchesOutliveAHost(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 2)
	// The actions of this algorithm mostly sleep, so the searches last, and leave the cores to other tests.
	lines := []string{"stress dawdles --seed 1 --json --runs 40 -n 1", "sweep dawdles --seed 1 --csv - --runs 40 -n 1"}
	var alone, shared []*daemon
	for _, line := range lines {
		alone, shared = append(alone, f.start(0, line)), append(shared, f.start(2, line))
	}
	f.hosts[0].says(`(?s)search begins.*search begins`)
	f.hosts[0].kill()
	for i := range lines {
		got := timeless(shared[i])
		assert.Equal(t, statusOK, got.status, got.stderr)
		assert.Equal(t, timeless(alone[i]), got)
	}
}

func TestASharedSearchSaysWhyItIsNotFinished(t *testing.T) {
	t.Parallel()
	f := newFarm(t, mistakesProgram(t), startBroker(t).url(), 1)
	interrupted, abandoned := f.start(1, "sweep dawdles --runs 100000 -n 1"), f.start(1, "check sleeps -n 1 --json --wait 5s")
	f.hosts[0].says(`(?s)search begins.*search begins`)
	require.NoError(t, interrupted.Process.Signal(os.Interrupt))
	assert.Equal(t, statusInterrupted, interrupted.status())
	f.hosts[0].says("search is over")
	require.NoError(t, f.hosts[0].Process.Signal(syscall.SIGTERM))
	assert.Equal(t, statusInfrastructure, abandoned.status())
	assert.Contains(t, abandoned.stderr.String(), "no host is left")
	assert.Contains(t, abandoned.stdout.String(), `"ok":false,"complete":false,"all_rotations":true,"stopped":"hosts"`)
}

func TestFlagsOfSharedSearchesAreChecked(t *testing.T) {
	server := " --nats nats://" + freeAddress(t)
	for line, says := range map[string]string{
		"stress line --hosts 2":                     "--hosts needs the hosts' server",
		"stress line --wait 1s":                     "--wait needs --hosts",
		"check line --hosts 0" + server:             "--hosts 0 is not from 1",
		"check line --hosts 1 --wait 0s" + server:   "--wait 0s is not positive",
		"sweep line" + server:                       "--nats needs --hosts",
		"sweep line --hosts 1 --workers 2" + server: "--workers",
	} {
		got := invoke(t, "", strings.Fields(line)...)
		assert.Equal(t, statusUsage, got.status, line)
		assert.Contains(t, got.stderr, says)
	}
}
