package cli

import (
	"bytes"
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/movement"
)

// tested are the algorithms that these tests name.
var tested = []particle.Algorithm{line.Algorithm, election.Algorithm, election.Literal, erosion.Algorithm, general.Path, general.Ring, movement.Bold}

type outcome struct {
	status         int
	stdout, stderr string
}

// invoke runs a command line in this process.
func invoke(t testing.TB, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := execute(context.Background(), args, strings.NewReader(stdin), &stdout, &stderr, tested)
	return outcome{status, stdout.String(), stderr.String()}
}

var binaryDir string

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-ldflags", "-s -w", "-o", binaryDir+string(filepath.Separator), "github.com/amoebot-emu/amoebot/cmd/amoebot").CombinedOutput()
})

// binary returns the path of the program, built once.
func binary(t testing.TB) string {
	t.Helper()
	out, err := build()
	require.NoError(t, err, "%s", out)
	return filepath.Join(binaryDir, "amoebot")
}

func TestMain(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "amoebot-test"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaryDir)
	// A broker that a test kills cannot remove its folder.
	_ = os.Setenv("TMPDIR", binaryDir)
	// The tests must reach no server but their own.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "NATS_") {
			_ = os.Unsetenv(name)
		}
	}
	// The parallel tests mostly wait for timers, so more may go at once than there are
	// cores. This is only the default of -parallel: Run parses the flags afterwards.
	if err := flag.Set("test.parallel", strconv.Itoa(3*runtime.GOMAXPROCS(0))); err != nil {
		panic(err)
	}
	m.Run()
}
