//go:build integration && unix

package cli

import (
	"net"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIntegrationStockServerSharesSearchesWithJetStream(t *testing.T) {
	stock := func(flags ...string) *farm {
		address := freeAddress(t)
		host, port, err := net.SplitHostPort(address)
		require.NoError(t, err)
		spawn(t, nil, "nats-server", append(flags, "--addr", host, "--port", port)...).says("Server is ready")
		return newFarm(t, binary(t), "nats://"+address, 2)
	}
	const line = "sweep election --seed 1 --csv - -n 10,30"
	stock("-js", "-sd", t.TempDir()).agrees(statusOK, line)
	refused := timeless(stock().start(2, line))
	assert.Equal(t, statusInfrastructure, refused.status)
	assert.Contains(t, refused.stderr, "start nats-server with -js")
}

// One of the three brokers has the stream, so each dies in turn.
func TestIntegrationSharedSearchOutlivesEachBroker(t *testing.T) {
	var clients, routes []string
	for range 3 {
		clients, routes = append(clients, freeAddress(t)), append(routes, freeAddress(t))
	}
	start := func(i int) *daemon {
		return startBroker(t, "--listen", clients[i], "--cluster", routes[i], "--routes", strings.Join(routes, ","))
	}
	brokers := []*daemon{start(0), start(1), start(2)}
	f := newFarm(t, mistakesProgram(t), strings.Join(clients, ","), 2)
	const line = "sweep dawdles --seed 1 --csv - --runs 200 -n 1"
	want := timeless(f.start(0, line))
	for i := range brokers {
		before := strings.Count(f.hosts[0].stderr.String(), "search begins")
		search := f.start(2, line+" --wait 2m")
		search.until("start", func() bool { return strings.Count(f.hosts[0].stderr.String(), "search begins") > before })
		brokers[i].kill()
		assert.Equal(t, want, timeless(search))
		brokers[i] = start(i)
	}
}
