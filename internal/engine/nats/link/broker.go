package link

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// BrokerConfig describes a NATS server that others connect to.
type BrokerConfig struct {
	Name, Listen string
	// Of Access only the token, user, password and TLS files count.
	Access
	// Verify demands of each client a certificate that CA has signed.
	Verify bool
	// Cluster is the address on which other brokers connect, and Routes are theirs.
	Cluster string
	Routes  []string
	// RoutePassword is by default derived from the clients' token or password.
	RoutePassword string
	// Insecure allows addresses beyond loopback without credentials.
	Insecure bool
}

// Broker is a NATS server that is ready to start.
type Broker struct {
	options *server.Options
	secrets []string
	server  *server.Server
	folder  string // JetStream's
}

// NewBroker checks c, without touching the network.
func NewBroker(c BrokerConfig) (b *Broker, err error) {
	if err := cmp.Or(c.Check(), c.checkFlags()); err != nil {
		return nil, err
	}
	o := &server.Options{ServerName: c.Name, Username: c.User, Password: c.Password, Authorization: c.Token}
	b = &Broker{options: o, secrets: []string{o.Password, o.Authorization, c.RoutePassword}}
	if o.Host, o.Port, err = splitAddress("--listen", c.Listen); err != nil {
		return nil, err
	}
	if !loopback(o.Host) && o.Password+o.Authorization == "" && !c.Verify && !c.Insecure {
		return nil, fmt.Errorf("--listen %s would let in anyone on the network; set --token, --user and --password, or --tlsverify, or else allow it with --insecure", c.Listen)
	}
	if c.Cert != "" {
		o.TLS, o.TLSVerify = true, c.Verify
		if o.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: c.Cert, KeyFile: c.Key, CaFile: c.CA, Verify: c.Verify}); err != nil {
			return nil, err
		}
	}
	if c.Cluster != "" {
		err = b.cluster(c)
	}
	return b, err
}

func (c BrokerConfig) checkFlags() error {
	switch {
	case strings.ContainsFunc(c.Name, func(r rune) bool { return r <= ' ' }):
		return errors.New("a broker's --name cannot have spaces")
	case c.User != "" && c.Password == "":
		return errors.New("a broker's --user or NATS_USER needs a --password, since a name is no secret; or else give a --token")
	case c.Cluster == "" && len(c.Routes) > 0:
		return errors.New("--routes needs --cluster ADDRESS")
	case c.Cert == "" && (c.CA != "" || c.Verify):
		return errors.New("--tlsca and --tlsverify need --tlscert and --tlskey")
	case c.CA == "" && c.Verify:
		return errors.New("--tlsverify needs --tlsca")
	case c.CA == "" && c.Cert != "" && c.Cluster != "":
		return errors.New("--cluster with TLS needs --tlsca, by which brokers check each other")
	case c.CA != "" && !c.Verify && c.Cluster == "":
		return errors.New("--tlsca needs --tlsverify or --cluster")
	}
	return nil
}

// routeUser is the name under which brokers log in to each other.
const routeUser = "amoebot"

func (b *Broker) cluster(c BrokerConfig) (err error) {
	o := b.options
	// A dead route should show well within a run's patience.
	o.Cluster = server.ClusterOpts{Name: "amoebot", PingInterval: time.Second, MaxPingsOut: 2, Password: c.RoutePassword}
	if o.Cluster.Host, o.Cluster.Port, err = splitAddress("--cluster", c.Cluster); err != nil {
		return err
	}
	// Whoever opens a route sees every subject, so routes are never more open than clients.
	if secret := o.Password + o.Authorization; c.RoutePassword == "" && secret != "" {
		o.Cluster.Password = fmt.Sprintf("%x", sha256.Sum256([]byte("amoebot route "+secret)))
	}
	if o.Cluster.Password != "" {
		o.Cluster.Username, b.secrets = routeUser, append(b.secrets, o.Cluster.Password)
	}
	if c.Cert != "" {
		if o.Cluster.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: c.Cert, KeyFile: c.Key, CaFile: c.CA, Verify: true}); err != nil {
			return err
		}
		o.Cluster.TLSConfig.RootCAs = o.Cluster.TLSConfig.ClientCAs
	}
	open := o.Cluster.Password == "" && c.Cert == "" && !c.Insecure
	const remedy = "set --route-password, --token or --user and --password, or else allow it with --insecure"
	if open && !loopback(o.Cluster.Host) {
		return fmt.Errorf("--cluster %s would let in anyone on the network; %s", c.Cluster, remedy)
	}
	for _, route := range c.Routes {
		u, err := parseURL(route)
		if err != nil || u.Port() == "" {
			return errors.New("each of --routes must be HOST:PORT or nats://HOST:PORT, with another broker's --cluster port")
		}
		if password, has := u.User.Password(); has {
			b.secrets = append(b.secrets, password)
		} else if o.Cluster.Password != "" {
			u.User = url.UserPassword(routeUser, o.Cluster.Password)
		}
		if open && !loopback(u.Hostname()) {
			return fmt.Errorf("the route to %s would leave this machine without credentials; %s", u.Host, remedy)
		}
		o.Routes = append(o.Routes, u)
	}
	return nil
}

// splitAddress takes port 0 for any free one.
func splitAddress(flag, address string) (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(address)
	number, bad := strconv.ParseUint(digits, 10, 16)
	if err != nil || bad != nil || host != "" && !plainHost.MatchString(host) {
		return "", 0, fmt.Errorf("%s needs HOST:PORT, such as 127.0.0.1:4222", flag)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1" // whatever the name resolves to
	}
	return cmp.Or(host, "0.0.0.0"), cmp.Or(int(number), server.RANDOM_PORT), nil
}

func loopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Start returns once the broker listens.
func (b *Broker) Start(log *slog.Logger) (err error) {
	if b.folder, err = offerJetStream(b.options); err != nil {
		log.Warn("no JetStream, so searches cannot use --hosts here", "cause", err)
	}
	if b.server, err = start(b.options, &serverLog{log: log, secrets: b.secrets}); err != nil {
		_ = os.RemoveAll(b.folder) // it is temporary
	}
	return err
}

// URL returns where clients connect.
func (b *Broker) URL() string { return b.server.ClientURL() }

// Clients returns how many are connected.
func (b *Broker) Clients() int { return b.server.NumClients() }

// Peers returns how many other brokers it has routes to.
func (b *Broker) Peers() int { return b.server.NumRemotes() }

// Close stops a broker that has started.
func (b *Broker) Close() {
	b.server.Shutdown()
	_ = os.RemoveAll(b.folder) // it is temporary
}

func start(o *server.Options, log *serverLog) (*server.Server, error) {
	// A busy machine may need longer than the default 2 s for a login.
	o.NoSigs, o.NoSystemAccount, o.AuthTimeout = true, !o.JetStream && o.Cluster.Port == 0, 10
	s, err := server.NewServer(o)
	if err != nil {
		return nil, fmt.Errorf("cannot start the NATS server: %w", err)
	}
	s.SetLogger(log, false, false)
	s.Start()
	for began := time.Now(); !s.ReadyForConnections(50 * time.Millisecond); {
		if fatal := log.cause(); fatal != "" || time.Since(began) > 30*time.Second {
			s.Shutdown()
			return nil, fmt.Errorf("the NATS server did not start: %s", cmp.Or(fatal, "it took too long"))
		}
	}
	return s, nil
}

// serverLog takes a server's warnings, which may quote what a client sent.
type serverLog struct {
	log     *slog.Logger
	secrets []string
	mu      sync.Mutex
	fatal   string
}

func (l *serverLog) text(format string, values []any) string {
	text := fmt.Sprintf(format, values...)
	// A piece of the protocol may hold part of a secret, or somebody else's.
	if before, _, found := strings.Cut(text, "proto="); found {
		text = before + "proto=[hidden]"
	}
	for _, secret := range l.secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[hidden]")
		}
	}
	return text
}

func (l *serverLog) cause() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.fatal
}

func (l *serverLog) Fatalf(format string, values ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fatal = l.text(format, values)
}

func (l *serverLog) Errorf(format string, values ...any) { l.log.Warn(l.text(format, values)) }
func (l *serverLog) Warnf(format string, values ...any)  { l.log.Warn(l.text(format, values)) }
func (l *serverLog) Noticef(string, ...any)              {}
func (l *serverLog) Debugf(string, ...any)               {}
func (l *serverLog) Tracef(string, ...any)               {}
