package link

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func broker(t *testing.T, c BrokerConfig) *Broker { return loggingBroker(t, c, quiet) }

func loggingBroker(t *testing.T, c BrokerConfig, log *slog.Logger) *Broker {
	c.Listen = "127.0.0.1:0"
	b, err := NewBroker(c)
	require.NoError(t, err)
	require.NoError(t, b.Start(log))
	t.Cleanup(b.Close)
	return b
}

// None of these brokers is started.
func TestBeyondLoopbackABrokerNeedsCredentials(t *testing.T) {
	const local = "127.0.0.1:0"
	cert := certificate(t)
	for _, c := range []BrokerConfig{
		{Listen: ":0"}, {Listen: "0.0.0.0:0"}, {Listen: "[::]:0"}, {Listen: "broker.invalid:0"},
		{Listen: ":0", Access: Access{Cert: cert.Cert, Key: cert.Key}},
		{Listen: ":0", Cluster: local, RoutePassword: "p"},
		{Listen: local, Cluster: ":0"},
		{Listen: local, Cluster: local, Routes: []string{"broker.invalid:1"}},
	} {
		_, err := NewBroker(c)
		require.ErrorContains(t, err, "--insecure", "%+v", c)
		told, token, password, verifying := c, c, c, c
		told.Insecure, token.Token, password.User, password.Password = true, "t", "u", "p"
		verifying.Access, verifying.Verify = cert, true
		for _, allowed := range []BrokerConfig{told, token, password, verifying} {
			_, err := NewBroker(allowed)
			assert.NoError(t, err, "%+v", allowed)
		}
	}
	for _, listen := range []string{local, "localhost:0", "[::1]:0", "127.0.0.2:0"} {
		_, err := NewBroker(BrokerConfig{Listen: listen, Cluster: listen, Routes: []string{listen}})
		assert.NoError(t, err)
	}
}

func TestABrokerRefusesAUserWithoutAPassword(t *testing.T) {
	for _, listen := range []string{":0", "127.0.0.1:0"} {
		_, err := NewBroker(BrokerConfig{Listen: listen, Access: Access{User: "name"}})
		assert.ErrorContains(t, err, "needs a --password")
	}
}

type lines chan string

func (l lines) Write(b []byte) (int, error) {
	select {
	case l <- string(b):
	default:
	}
	return len(b), nil
}

func TestRoutesNeedTheSameSecretOrAuthority(t *testing.T) {
	for name, c := range map[string]struct {
		ours, theirs BrokerConfig
		complaint    string
	}{
		"token":          {BrokerConfig{Access: Access{Token: "s3cret"}}, BrokerConfig{Access: Access{Token: "s3cret2"}}, "authentication"},
		"no token":       {BrokerConfig{Access: Access{Token: "s3cret"}}, BrokerConfig{}, "authentication"},
		"route password": {BrokerConfig{RoutePassword: "s3cret"}, BrokerConfig{RoutePassword: "s3cret2"}, "authentication"},
		"TLS":            {BrokerConfig{Access: certificate(t)}, BrokerConfig{Access: certificate(t)}, "TLS"},
	} {
		t.Run(name, func(t *testing.T) {
			log := make(lines, 100)
			c.ours.Cluster, c.theirs.Cluster = "127.0.0.1:0", "127.0.0.1:0"
			first := loggingBroker(t, c.ours, slog.New(slog.NewTextHandler(log, nil)))
			c.ours.Routes = []string{first.server.ClusterAddr().String()}
			c.theirs.Routes = c.ours.Routes
			stranger := broker(t, c.theirs)
			for line := ""; !strings.Contains(line, c.complaint); {
				line = next(t, log)
				assert.NotContains(t, line, "s3cret")
			}
			assert.Zero(t, first.Peers())
			stranger.Close()
			second := broker(t, c.ours)
			assert.Eventually(t, func() bool { return first.Peers() == 1 && second.Peers() == 1 }, 30*time.Second, time.Millisecond)
		})
	}
}

func TestABrokerOnATakenPortSaysSo(t *testing.T) {
	b, err := NewBroker(BrokerConfig{Listen: broker(t, BrokerConfig{}).server.Addr().String()})
	require.NoError(t, err)
	assert.ErrorContains(t, b.Start(quiet), "Error listening on port")
}

func TestTheServersLogHidesSecrets(t *testing.T) {
	var out bytes.Buffer
	log := &serverLog{log: slog.New(slog.NewTextHandler(&out, nil)), secrets: []string{"", "s3cret"}}
	log.Errorf("bad token %s", "s3cret")
	log.Errorf("parser ERROR: proto='%s...'", "s3cr")
	assert.Equal(t, 2, strings.Count(out.String(), "[hidden]"))
	assert.NotContains(t, out.String(), "s3")
}
