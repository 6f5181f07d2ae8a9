package cli

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/hexagon"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/movement"
	"github.com/amoebot-emu/amoebot/particle/triangle"
)

var shipped = []particle.Algorithm{
	line.Algorithm, election.Algorithm, election.Literal, election.WHP, erosion.Algorithm, hexagon.Algorithm, triangle.Algorithm,
	general.Path, general.Ring, movement.Bold, movement.Cautious,
}

type outcome struct {
	status         int
	stdout, stderr string
}

// invoke runs a command line in this process.
func invoke(t testing.TB, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := execute(context.Background(), args, strings.NewReader(stdin), &stdout, &stderr, shipped)
	return outcome{status, stdout.String(), stderr.String()}
}

var binaryDir string

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", binaryDir+string(filepath.Separator), "github.com/amoebot-emu/amoebot/cmd/amoebot").CombinedOutput()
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
	// The tests must reach no server but their own.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "NATS_") {
			_ = os.Unsetenv(name)
		}
	}
	m.Run()
}
