package link

import (
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestABrokerStartsWithOrWithoutJetStreamAndLeavesNoFolder(t *testing.T) {
	for name, c := range map[string]struct {
		tmp, cluster string
		jetStream    bool
	}{
		"alone":                    {t.TempDir(), "", true},
		"without a TMPDIR":         {filepath.Join(t.TempDir(), "absent"), "", hasSharedMemory()},
		"a cluster without routes": {t.TempDir(), "127.0.0.1:0", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("TMPDIR", c.tmp)
			t.Setenv("TMP", c.tmp)
			b, err := NewBroker(BrokerConfig{Listen: "127.0.0.1:0", Cluster: c.cluster})
			require.NoError(t, err)
			require.NoError(t, b.Start(slog.New(slog.DiscardHandler)))
			assert.Equal(t, c.jetStream, b.server.JetStreamEnabled())
			b.Close()
			assert.NoDirExists(t, b.folder)
		})
	}
}

func hasSharedMemory() bool {
	folder, err := os.MkdirTemp("/dev/shm", "")
	return err == nil && os.Remove(folder) == nil && runtime.GOOS == "linux"
}

func TestABrokersNameLastsAndIsItsOwn(t *testing.T) {
	name := func(port int, folder string) string {
		return lastingName(&server.Options{StoreDir: folder, Cluster: server.ClusterOpts{Host: "127.0.0.1", Port: port}})
	}
	assert.Equal(t, name(6222, "a"), name(6222, "b"))
	assert.NotEqual(t, name(6222, "a"), name(6223, "a"))
	assert.NotEqual(t, name(server.RANDOM_PORT, "a"), name(server.RANDOM_PORT, "b"))
}
