//go:build integration && unix

package cli

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIntegrationStockServersCarryARunAndOneMayDie(t *testing.T) {
	first, second := freeAddress(t), freeAddress(t)
	var servers []*daemon
	var urls []string
	for _, route := range [][2]string{{first, second}, {second, first}} {
		address := freeAddress(t)
		host, port, err := net.SplitHostPort(address)
		require.NoError(t, err)
		s := spawn(t, nil, "nats-server", "--addr", host, "--port", port, "--auth", "token",
			"--cluster_name", "stock", "--cluster", "nats://"+route[0], "--routes", "nats://"+route[1])
		s.says("Server is ready")
		servers, urls = append(servers, s), append(urls, "nats://token@"+address)
	}
	servers[0].says("Route connection created")
	startHosts(t, urls...)
	r := underWay(t, "--nats", urls[0], "--hosts", "2")
	servers[0].kill()
	r.finishes()
	assert.Equal(t, statusInfrastructure, invoke(t, "", "run", "--nats", urls[1][len("nats://token@"):]).status)
}
