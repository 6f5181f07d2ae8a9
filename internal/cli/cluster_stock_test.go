//go:build integration && unix

package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func written(t *testing.T, data []byte) string {
	name := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(name, data, 0o600))
	return name
}

// startStock starts a nats-server with this configuration, and returns it with its URL.
func startStock(t *testing.T, config string) (*daemon, string) {
	s := spawn(t, nil, "nats-server", "--addr", "127.0.0.1", "--port", "-1", "--config", written(t, []byte(config)))
	s.says("Server is ready")
	return s, "nats://" + s.says(`client connections on (\S+)`)
}

// stockPair is two clustered servers. The second opens their only route, through a cable.
type stockPair struct {
	servers [2]*daemon
	urls    [2]string
	route   *cable
}

func startStockPair(t *testing.T, config string) (p stockPair) {
	const cluster = "\ncluster { name: stock, listen: \"127.0.0.1:-1\", routes: [%s] }\n"
	p.servers[0], p.urls[0] = startStock(t, config+fmt.Sprintf(cluster, ""))
	p.route = newCable(t, p.servers[0].says(`route connections on (\S+)`))
	p.servers[1], p.urls[1] = startStock(t, config+fmt.Sprintf(cluster, `"`+p.route.url+`"`))
	p.servers[0].says("Route connection created")
	return p
}

func TestIntegrationStockServersCarryARunAndOneMayDie(t *testing.T) {
	t.Parallel()
	p := startStockPair(t, "authorization { token: token }")
	login := strings.NewReplacer("//", "//token@").Replace
	startHosts(t, login(p.urls[0]), login(p.urls[1]))
	r := underWay(t, "--nats", login(p.urls[0]), "--hosts", "2")
	p.servers[0].kill()
	r.finishes()
	assert.Equal(t, statusInfrastructure, invoke(t, "", "run", "--nats", p.urls[1]).status)
}

func TestIntegrationARunOutlivesAServerInLameDuckMode(t *testing.T) {
	t.Parallel()
	p := startStockPair(t, `lame_duck_grace_period: "100ms", lame_duck_duration: "30s"`)
	hosts := startHosts(t, p.urls[0], p.urls[1])
	r := underWay(t, "--nats", p.urls[0], "--hosts", "2")
	// With a host paused, the run lasts until the server has sent its clients away.
	require.NoError(t, hosts[1].Process.Signal(syscall.SIGSTOP))
	require.NoError(t, p.servers[0].Process.Signal(syscall.SIGUSR2))
	r.says("reconnected")
	hosts[0].says("reconnected")
	require.NoError(t, hosts[1].Process.Signal(syscall.SIGCONT))
	r.finishes()
	assert.Contains(t, p.servers[0].stderr.String(), "lame duck mode")
}

func TestIntegrationARouteThatGoesSilent(t *testing.T) {
	t.Parallel()
	// cut kills the route for good, but lets a new one be opened.
	cut := func(t *testing.T, urls [2]string, route *cable, args ...string) tracedRun {
		startHosts(t, urls[:]...)
		r := underWay(t, append(args, "--nats", urls[0], "--hosts", "2")...)
		route.toggle()
		route.toggle()
		return r
	}
	t.Run("outlasts the patience on stock servers", func(t *testing.T) {
		t.Parallel()
		p := startStockPair(t, "")
		r := cut(t, p.urls, p.route, "--patience", "2s")
		r.result(statusInfrastructure)
		assert.Contains(t, r.stderr.String(), `no answer from host "h2"`)
	})
	t.Run("is a loss to recover from", func(t *testing.T) {
		t.Parallel()
		p := startStockPair(t, "")
		assert.Equal(t, 1, cut(t, p.urls, p.route, "--patience", "2s", "--recover").finishes().Recoveries)
	})
	t.Run("is mended in time by brokers", func(t *testing.T) {
		t.Parallel()
		address := freeAddress(t)
		first, route := startBroker(t, "--cluster", address), newCable(t, address)
		first.url()
		second := startBroker(t, "--cluster", anyPort, "--routes", route.url)
		cut(t, [2]string{first.url(), second.url()}, route).finishes()
	})
}

func TestIntegrationNKeysAndCredentialsFilesCarryARun(t *testing.T) {
	t.Parallel()
	text := func(s string, err error) string {
		require.NoError(t, err)
		return s
	}
	key := func(kind nkeys.PrefixByte) (pair nkeys.KeyPair, public string) {
		pair, err := nkeys.CreatePair(kind)
		require.NoError(t, err)
		return pair, text(pair.PublicKey())
	}
	operator, operatorKey := key(nkeys.PrefixByteOperator)
	account, accountKey := key(nkeys.PrefixByteAccount)
	user, userKey := key(nkeys.PrefixByteUser)
	seed, err := user.Seed()
	require.NoError(t, err)
	// It may do no more than the manual asks for.
	claims := jwt.NewUserClaims(userKey)
	claims.Pub.Allow.Add("amoebot.>", "_INBOX.>")
	claims.Sub.Allow.Add("amoebot.>", "_INBOX.>")
	creds, err := jwt.FormatUserConfig(text(claims.Encode(account)), seed)
	require.NoError(t, err)
	for _, c := range []struct{ flag, file, config string }{
		{"--nkey", written(t, seed), fmt.Sprintf("authorization { users: [{ nkey: %s }] }", userKey)},
		{"--creds", written(t, creds), fmt.Sprintf("operator: %q\nresolver: MEMORY\nresolver_preload: { %s: %q }",
			text(jwt.NewOperatorClaims(operatorKey).Encode(operator)), accountKey, text(jwt.NewAccountClaims(accountKey).Encode(operator)))},
	} {
		_, url := startStock(t, c.config)
		startRun(t, "--nats", url, c.flag, c.file, "--processes", "2", "-n", "9").finishes()
		assert.Contains(t, invoke(t, "", "run", "--nats", url).stderr, "refused the connection")
	}
}
