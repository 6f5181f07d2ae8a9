package docs

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/cmd/amoebot/app"
)

// The commands of a console block are run, in one folder for each page. Where the block
// shows output, the command's must be the same, but for times and what … leaves out.
// Under <!-- varies --> its numbers may differ too. Any other block only has its flags checked.

var (
	long   = flag.Bool("long", false, "also run the blocks that are marked <!-- slow -->")
	redraw = flag.Bool("redraw", false, "replace the pictures by those that the commands draw")
)

const asProgram = "MANUAL_TEST_IS_AMOEBOT"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		app.Main(seats)
	}
	os.Exit(m.Run())
}

func amoebot(t *testing.T, dir string, args ...string) (output string, status int) {
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	// The run must reach no server but its own.
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "NATS_") })
	cmd.Args[0] = "amoebot"
	cmd.Dir, cmd.Env = dir, append(env, asProgram+"=1")
	out, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	return string(out), cmd.ProcessState.ExitCode()
}

var (
	block   = regexp.MustCompile("(?ms)^(?:<!-- (slow|varies) -->\n)?```(\\w*)\n(.*?)^```")
	seconds = regexp.MustCompile(`[\d.e+-]+ s\b`)
	number  = regexp.MustCompile(`-?\d+`)
	spaces  = regexp.MustCompile(`[ \t]+`)
)

func words(line string) []string {
	line, _, _ = strings.Cut(line, " #")
	return strings.Fields(line)
}

// shows reports whether output is what a page says.
func shows(page, output string) bool {
	plain := func(s string) string {
		s = spaces.ReplaceAllString(seconds.ReplaceAllString(s, "T s"), " ")
		return strings.TrimSpace(strings.NewReplacer("\n ", "\n", " \n", "\n").Replace(s))
	}
	pattern := strings.NewReplacer("…\n", "(?s:.*)", "…", "(?s:.*)").Replace(regexp.QuoteMeta(plain(page)))
	return regexp.MustCompile("^" + pattern + "$").MatchString(plain(output))
}

func TestShowsCanFail(t *testing.T) {
	const output = "line on sim\n  actions   12 in 0.5 s\nok\n"
	assert.True(t, shows("line on sim\n  actions 12 in 3 s\nok", output))
	assert.True(t, shows("line on …\n…\nok", output))
	assert.False(t, shows("…\n  actions 13 in 0.5 s\nok", output))
	assert.False(t, shows("line on sim", output))
}

func TestTheCommandsDoWhatTheManualShows(t *testing.T) {
	for name, text := range pages(t) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, b := range block.FindAllStringSubmatch(text, -1) {
				if b[2] != "console" || b[1] == "slow" && !*long {
					continue
				}
				for _, exchange := range strings.Split("\n"+strings.ReplaceAll(b[3], "\\\n", ""), "\n$ ")[1:] {
					line, shown, _ := strings.Cut(exchange, "\n")
					if b[1] == "varies" {
						shown = number.ReplaceAllString(seconds.ReplaceAllString(shown, "…"), "…")
					}
					if args := words(line); args[0] == "amoebot" {
						tryCommand(t, dir, args[1:], shown)
					}
				}
			}
			comparePictures(t, dir, filepath.Join(filepath.Dir(name), "pictures"))
		})
	}
}

func tryCommand(t *testing.T, dir string, args []string, shown string) {
	output, status := amoebot(t, dir, args...)
	if shown == "" {
		assert.Zero(t, status, "%v:\n%s", args, output)
	} else {
		assert.True(t, shows(shown, output), "%v prints\n%s\nand not\n%s", args, output, shown)
	}
}

// comparePictures compares those that a page's commands have drawn with the ones of the same name that it keeps.
func comparePictures(t *testing.T, dir, pictures string) {
	kept, err := filepath.Glob(filepath.Join(pictures, "*.svg"))
	require.NoError(t, err)
	for _, name := range kept {
		drawn, err := os.ReadFile(filepath.Join(dir, filepath.Base(name)))
		if err != nil {
			continue // it is another page's
		}
		if *redraw {
			require.NoError(t, os.WriteFile(name, drawn, 0o600))
		}
		assert.True(t, read(t, name) == string(drawn), "%s is out of date; run this test with -redraw", name)
	}
}

func TestEveryFlagInTheManualExists(t *testing.T) {
	helps := map[string]string{}
	invocation := regexp.MustCompile("(?m)(?:^|[`| ])amoebot ([a-z]+) ([^`|\n]*)")
	for name, text := range pages(t) {
		for _, m := range invocation.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", ""), -1) {
			for _, word := range words(m[2]) {
				if !strings.HasPrefix(word, "--") {
					continue
				}
				if helps[m[1]] == "" {
					helps[m[1]], _ = amoebot(t, "", "help", m[1])
				}
				flag, _, _ := strings.Cut(word, "=")
				assert.True(t, strings.Contains(helps[m[1]], " "+flag+" "), "%s: %s has no %s", name, m[1], flag)
			}
		}
	}
}

func TestTheReadmeShowsThisAlgorithm(t *testing.T) {
	code := regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(read(t, "../README.md"))
	require.NotNil(t, code)
	assert.Contains(t, read(t, "readme_test.go"), code[1])
}
