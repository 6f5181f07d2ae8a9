package cli

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/run"
)

func brokerCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "broker",
		Short: "Run a NATS server, alone or in a cluster",
		Long: "Run a NATS server until stopped, and print its URL. Any stock NATS server can take its place.\n" +
			"It listens beyond loopback only with credentials, or with --insecure.",
		Example: "  amoebot broker\n  NATS_TOKEN=… amoebot broker --listen :4222 --cluster :6222 --routes broker2:6222,broker3:6222",
		Args:    cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	var config link.BrokerConfig
	flags.StringVar(&config.Listen, "listen", "127.0.0.1:4222", "take clients at `ADDRESS`; port 0 is any free one")
	flags.StringVar(&config.Name, "name", "", "the broker's `NAME` in its cluster (default one made from its addresses)")
	// The variables of TLS are a client's, and a broker in the same shell needs other files.
	login := newAccessFlags(flags, "nats", "creds", "nkey", "tlscert", "tlskey", "tlsca")
	cert := flags.String("tlscert", "", "serve TLS with the certificate in `FILE`")
	key := flags.String("tlskey", "", "its private key in `FILE`")
	ca := flags.String("tlsca", "", "the authority in `FILE` signs the certificates of other brokers, and of clients with --tlsverify")
	flags.BoolVar(&config.Verify, "tlsverify", false, "demand a certificate of each client")
	flags.StringVar(&config.Cluster, "cluster", "", "take routes from other brokers at `ADDRESS`")
	routes := flags.String("routes", "", "the --cluster `ADDRESSES` of other brokers, with commas")
	flags.StringVar(&config.RoutePassword, "route-password", "", "the `PASSWORD` that the brokers share (also "+routeVariable+"; default derived from the token or password)")
	flags.BoolVar(&config.Insecure, "insecure", false, "allow addresses beyond loopback without credentials")
	metrics := metricsFlag(flags)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.Changed("route-password") && config.Cluster == "" {
			return usage("--route-password needs --cluster ADDRESS")
		}
		config.Access = login.read()
		config.Cert, config.Key, config.CA = *cert, *key, *ca
		config.RoutePassword = cmp.Or(config.RoutePassword, os.Getenv(routeVariable))
		config.Routes = strings.FieldsFunc(*routes, func(r rune) bool { return r == ',' })
		broker, err := link.NewBroker(config)
		if err != nil {
			return run.Bad(err)
		}
		log := c.logger(slog.LevelInfo)
		if err := broker.Start(log); err != nil {
			return err
		}
		defer broker.Close()
		stop, err := metrics.serve(log, func() string {
			if len(config.Routes) > 0 && broker.Peers() == 0 {
				return "no route to another broker"
			}
			return ""
		}, []prometheus.Collector{
			gauge("broker_clients", "Clients that are connected.", broker.Clients),
			gauge("broker_peers", "Other brokers that this one has routes to.", broker.Peers),
		})
		if err != nil {
			return err
		}
		defer stop()
		if _, err := fmt.Fprintln(c.stdout, broker.URL()); err != nil {
			return err
		}
		<-cmd.Context().Done()
		return nil
	}
	return cmd
}

const routeVariable = "AMOEBOT_ROUTE_PASSWORD"
