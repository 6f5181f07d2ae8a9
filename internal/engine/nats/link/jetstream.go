package link

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/nats-io/nats-server/v2/server"
)

// offerJetStream readies the options for the queues of searches. They are in memory, but the
// server needs a folder all the same, which the caller must remove. A broker can do without.
func offerJetStream(o *server.Options) (folder string, err error) {
	clustered := o.Cluster.Port != 0
	if o.Cluster.Port == server.RANDOM_PORT && len(o.Routes) == 0 {
		return "", errors.New("in a cluster it needs --routes, or a fixed --cluster port")
	}
	const pattern = "amoebot-broker-"
	if folder, err = os.MkdirTemp("", pattern); err != nil && runtime.GOOS == "linux" {
		folder, _ = os.MkdirTemp("/dev/shm", pattern) // a read-only container has that; else the first error tells more
	}
	if folder == "" {
		return "", fmt.Errorf("it needs a folder to write to; set TMPDIR: %w", err)
	}
	o.JetStream, o.StoreDir = true, folder
	if !clustered {
		return folder, nil
	}
	o.ServerName = cmp.Or(o.ServerName, lastingName(o))
	if len(o.Routes) == 0 { // JetStream demands one, and the server ignores one to itself
		host := o.Cluster.Host
		if net.ParseIP(host).IsUnspecified() {
			host = "127.0.0.1"
		}
		o.Routes = []*url.URL{{Scheme: "nats", Host: net.JoinHostPort(host, strconv.Itoa(o.Cluster.Port))}}
	}
	return folder, nil
}

// lastingName is the same after a restart, and differs between brokers. JetStream counts
// every name that it has known as a member, and stops once half of them are away.
func lastingName(o *server.Options) string {
	machine, _ := os.Hostname()          // the addresses will do without it
	addresses, _ := net.InterfaceAddrs() // and the name without them
	var v4, v6 []string
	for _, a := range addresses {
		if network, ok := a.(*net.IPNet); ok && !network.IP.IsLoopback() && network.IP.To4() != nil {
			v4 = append(v4, a.String())
		} else {
			v6 = append(v6, a.String())
		}
	}
	if v4 == nil { // only then, since these often change
		v4 = v6
	}
	if slices.Sort(v4); o.Cluster.Port == server.RANDOM_PORT {
		machine = o.StoreDir // no port tells it from the others on this machine
	}
	sum := sha256.Sum256(fmt.Appendln(nil, machine, v4, o.Cluster.Host, o.Cluster.Port))
	return fmt.Sprintf("broker-%x", sum[:6])
}
