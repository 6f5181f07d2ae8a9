package cli

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

func healthCommand(c *cli) *cobra.Command {
	return &cobra.Command{
		Use:     "health ADDRESS",
		Short:   "Ask a broker, host or run whether it is well",
		Long:    "Ask the process with --metrics ADDRESS whether it is well; the status is 3 if it is not.\nThis is for health checks in an image that has no other program.",
		Example: "  amoebot health 127.0.0.1:9100",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkAddress("the address", args[0]); err != nil {
				return err
			}
			request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, "http://"+args[0]+"/healthz", nil)
			if err != nil {
				return usage("%w", err)
			}
			client := http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}} // and no proxy
			response, err := client.Do(request)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if response.StatusCode != http.StatusOK {
				cause, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // the status says enough without it
				return fmt.Errorf("%s is not well (%s): %s", args[0], response.Status, cause)
			}
			_, err = fmt.Fprintln(c.stdout, "ok")
			return err
		},
	}
}
